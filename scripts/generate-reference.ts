// Writes docs/reference. A unit test fails if it has drifted.
import { mkdirSync, writeFileSync } from "node:fs";
import { packagePath } from "../core/package-files.ts";
import { referencePages } from "./reference/pages.ts";

mkdirSync(packagePath("docs/reference"), { recursive: true });
for (const [name, text] of await referencePages())
  writeFileSync(packagePath("docs/reference", name), text);
