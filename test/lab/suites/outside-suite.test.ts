import assert from "node:assert/strict";
import { copyFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { execa } from "execa";
import { packagePath } from "../../../core/package-files.ts";
import { folderWith } from "../../support/files.ts";

const TSC = packagePath("node_modules/.bin/tsc");
const source = (call) => `import { test } from "gsmlab";
export default test(async ({ lab }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await ${call};
});
`;

test("a suite outside the repository imports gsmlab with its types", async () => {
  const compilerOptions = {
    module: "nodenext",
    strict: true,
    noEmit: true,
    types: [],
    skipLibCheck: true,
  };
  const cwd = folderWith({
    "package.json": '{ "type": "module" }',
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "right.ts": source("bob.waitForSms(await alice.sendSms(bob))"),
    "wrong.ts": source("alice.sendSms(network)"),
  });
  const installed = join(cwd, "node_modules/gsmlab");
  await execa(TSC, ["-p", packagePath("tsconfig.build.json"), "--outDir", join(installed, "dist")]);
  copyFileSync(packagePath("package.json"), join(installed, "package.json"));
  symlinkSync(packagePath("node_modules/zod"), join(cwd, "node_modules/zod"));

  const { stdout } = await execa(TSC, [], { cwd, reject: false });
  assert.deepEqual(stdout.match(/^\S+: error \w+/gm), ["wrong.ts(5,23): error TS2345"]);
});
