import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { passwordsIn } from "../../core/network-folder/passwords.ts";
import type { RunPlan } from "../../core/planning/run-plan/format.ts";
import {
  UnreadableSecret,
  withPasswords,
  withSimKeys,
} from "../../core/planning/run-plan/secrets.ts";
import { LabError } from "../host/errors.ts";
import { requireOnNode } from "../host/process/address.ts";
import type { RunScope } from "../host/scope/run-scope.ts";

/** Does what must succeed before any test can. Each problem is a `LabError`. */
export async function prepareRun(run: RunScope, suiteFolder: string): Promise<void> {
  readSecrets(run);
  const { resources, suite } = run.plan;
  await Promise.all([
    unpackSuite(suite.files, suiteFolder),
    ...resources.ip_address.map(requireOnNode),
  ]);
}

/** From here on the plan has each secret itself, and the redactor knows them all. */
function readSecrets({ plan: { resources }, options, keys, redactor }: RunScope): void {
  try {
    resources.modem = resources.modem.map((modem) => withSimKeys(modem, options.secretsDir));
    resources.bts = resources.bts.map((bts) => withPasswords(bts, options.secretsDir));
  } catch (error) {
    throw error instanceof UnreadableSecret ? new LabError(error.message) : error;
  }
  for (const { id, ki, opc } of resources.modem) {
    keys.set(id, ki);
    redactor.add(ki);
    redactor.add(opc);
  }
  for (const trx of resources.bts.flatMap(({ trx_list }) => trx_list))
    redactor.addLogin(trx.power_supply?.device);
  for (const { content } of options.network?.daemons ?? [])
    for (const password of passwordsIn(Buffer.from(content, "base64").toString()))
      redactor.addPassword(password);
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
