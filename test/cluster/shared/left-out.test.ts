import { globSync } from "node:fs";
import { packagePath } from "../../../core/package-files.ts";
import { IS_LONG, skipAsLong } from "../../support/long.ts";
import { ONLY_LONG } from "../support/only-long.ts";

const patterns = [
  "{flux,hardware,nodes}/*",
  ...(IS_LONG ? [] : ONLY_LONG.map((name) => `*/${name}`)),
];
const cwd = packagePath("test/cluster");
for (const file of globSync(
  patterns.map((each) => `${each}.test.ts`),
  { cwd },
))
  skipAsLong(file);
