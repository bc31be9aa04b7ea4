import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { RunPlan } from "../../core/run-plan/format.ts";
import { requireOnNode } from "../process/address.ts";
import type { RunScope } from "../scope/run-scope.ts";
import { readKi } from "../scope/secrets.ts";

/** Does what must succeed before any test can. Each problem is a `LabError`. */
export async function prepareRun(run: RunScope, suiteFolder: string): Promise<void> {
  const { resources, suite } = run.plan;
  for (const modem of resources.modem) {
    const ki = await readKi(modem, run.options.secretsDir);
    run.keys.set(modem.id, ki);
    run.redactor.add(ki);
    run.redactor.add(modem.opc);
  }
  await Promise.all([
    unpackSuite(suite.files, suiteFolder),
    ...resources.ip_address.map(requireOnNode),
  ]);
}

async function unpackSuite(files: RunPlan["suite"]["files"], folder: string): Promise<void> {
  await mkdir(folder);
  // Beside the folder, so that a package.json of the suite's own comes first.
  await writeFile(join(dirname(folder), "package.json"), '{ "type": "module" }');
  for (const [name, content] of Object.entries(files)) {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await writeFile(join(folder, name), Buffer.from(content, "base64"));
  }
}
