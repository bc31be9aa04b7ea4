// The virtual lab of one local run.
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { referencesIn } from "../../core/lab/resources/secret-traits.ts";
import { softwareTransceiversOf } from "../../core/virtual-link/transceiver.ts";
import { nextPulse } from "../../core/waiting/pulse.ts";
import { startVirtualLab, type VirtualModem } from "../../virtual-lab/virtual-lab.ts";
import { receiveOrder, tellParent } from "./messages.ts";

const { order, stop, lines } = await receiveOrder();
const logFile = join(order.outputDir, "virtual-lab.log");
try {
  const lab = await startVirtualLab({
    modems: await virtualModems(),
    transceivers: softwareTransceiversOf(order.plan.resources.bts),
    socketDir: order.scratch,
    stateDir: join(order.scratch, "lab"),
    log: (line) => appendFileSync(logFile, `${new Date().toISOString()} ${line}\n`),
  });
  const { seed } = order.settings;
  // Values that differ from seed to seed show a comparison which fields are random.
  lines.on("line", (test) =>
    lab.beginTest(seed === undefined ? undefined : { timing: test, values: `${test} ${seed}` }),
  );
  await tellParent({ dbusAddress: lab.dbusAddress });
  await nextPulse([], { signal: stop });
  await lab.stop();
} catch (error) {
  await tellParent({ error: error instanceof Error ? error.message : String(error) });
}
process.exit(0);

async function virtualModems(): Promise<VirtualModem[]> {
  const { modem: modems } = order.plan.resources;
  const real = modems.find((modem) => !modem.virtual);
  if (real) throw new Error(`a run has one ofono, so ${real.label} cannot join virtual modems`);
  if (referencesIn(modems).length === 0) return modems;
  // It loads zod, which most runs of this process can do without.
  const { withSimKeys } = await import("../../core/planning/run-plan/secrets.ts");
  return modems.map((modem) => withSimKeys(modem, order.settings.secretsDir));
}
