// After SIGTERM, osmo-bts takes some 17 s to ramp its power down, and only then tells its radio to
// stop. A carrier that the BSC locks goes off at once.
import { until } from "../../../core/waiting/until.ts";
import type { Element } from "../osmocom/element.ts";

const LOCK = { timeoutMs: 5000, pollMs: 50 };

export interface Carriers {
  controller: Element;
  /** The cell's number in its controller. */
  cell: number;
  count: number;
}

export async function setRfLock(
  { controller, cell, count }: Carriers,
  locked: boolean,
): Promise<void> {
  const lines = Array.from({ length: count }, (_, trx) => [
    `trx ${trx}`,
    `rf_locked ${Number(locked)}`,
    "exit",
  ]);
  await controller.configure("network", `bts ${cell}`, ...lines.flat());
}

/** Resolves when the BTS has confirmed it. It also works in the teardown, when the test is over. */
export async function lockRf(carriers: Carriers): Promise<void> {
  const { controller, cell } = carriers;
  const isUp = async (): Promise<boolean> =>
    (await controller.ctrl(`bts.${cell}.oml-connection-state`)) !== "disconnected";
  if (!controller.isRunning() || !(await isUp())) return;
  await setRfLock(carriers, true);
  const check = async (): Promise<boolean> => {
    const shown = (await controller.vty(`show trx ${cell}`)).join("\n");
    return !/^ *(Radio Carrier )?NM State:.*Admin 'Unlocked'/m.test(shown) || !(await isUp());
  };
  await until({ what: "it to lock its carriers", ...LOCK, check }, new AbortController().signal);
}
