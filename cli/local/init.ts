// `gsmlab init`: a folder of suites that runs, and that an editor understands.
import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { quote } from "shlex";
import { SUITE_FILE } from "../../core/lab/request/library.ts";
import { codePath } from "../../core/package-files.ts";

const SUITE = "hello";
/** Has this machine's paths, and so stays out of the repository. */
const TYPES_FILE = ".gsmlab/tsconfig.json";

const FIRST_SUITE = {
  [SUITE_FILE]: `# What each test is granted. A whole network takes six addresses.
resources:
  ip_address:
    - times: 6
  bts:
    - times: 1
  modem:
    - times: 2
`,
  "lib/network.ts": `// Code in lib/ is shared by the tests, and is no test itself.
import type { Lab } from "gsmlab";

export async function twoPhones(lab: Lab) {
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  return { network, alice, bob };
}
`,
  "greeting.ts": `import assert from "node:assert/strict";
import { test } from "gsmlab";
import { twoPhones } from "./lib/network.ts";

export default test(async ({ lab, step }) => {
  const { alice, bob } = await step("attach", () => twoPhones(lab));
  await step("send an SMS", async () => bob.waitForSms(await alice.sendSms(bob, "hello")));
  assert.match(await alice.ussd("*#100#"), /extension/);
});
`,
};

/** It replaces no file but its own, so it also serves after a clone or an upgrade. */
export function init(folder: string): void {
  const write = (path: string, content: string): void => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
    console.log(`Wrote ${join(folder, path)}`);
  };
  mkdirSync(folder, { recursive: true });
  const isNew = ["", ...readdirSync(folder)].every(
    (name) => name !== SUITE && !existsSync(join(folder, name, SUITE_FILE)),
  );
  if (isNew) for (const [path, text] of Object.entries(FIRST_SUITE)) write(join(SUITE, path), text);
  write(TYPES_FILE, asJson({ compilerOptions: compilerOptions() }));
  write(join(dirname(TYPES_FILE), ".gitignore"), "*\n");
  const own = join(folder, "tsconfig.json");
  if (existsSync(own)) console.log(`Kept ${own}. It needs "extends": "./${TYPES_FILE}".`);
  else write("tsconfig.json", asJson({ extends: `./${TYPES_FILE}` }));
  const path = join(folder, SUITE).replace(/^(?!\.{0,2}\/)/, "./");
  if (isNew) console.log(`Run it with: gsmlab run ${quote(`${path}:virtual`)} --fast`);
}

function compilerOptions(): object {
  const api = codePath("runner-image/api/index");
  const nodeTypes = createRequire(import.meta.url).resolve("@types/node/package.json");
  return {
    target: "es2023",
    lib: ["es2023", "es2024.string", "esnext.disposable"],
    module: "preserve",
    strict: true,
    noEmit: true,
    allowImportingTsExtensions: true,
    skipLibCheck: true,
    paths: { gsmlab: [existsSync(`${api}.d.ts`) ? `${api}.d.ts` : `${api}.ts`] },
    typeRoots: [dirname(dirname(nodeTypes))],
    types: ["node"],
  };
}

function asJson(value: object): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}
