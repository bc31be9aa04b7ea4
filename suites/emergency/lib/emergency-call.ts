import assert from "node:assert/strict";
import type { Call, Modem, Network } from "gsmlab";

/** Dials 112, and has the operator answer. */
export async function callForHelp(network: Network, caller: Modem, operator: Modem): Promise<Call> {
  await network.msc.setEmergencyNumber(await operator.msisdn());
  assert.ok((await caller.emergencyNumbers()).includes("112"), `${caller.label} does not know 112`);

  const outgoing = await caller.dial("112");
  const incoming = await operator.waitForCall({ from: caller });
  await outgoing.waitForState("alerting");
  await incoming.answer();
  await outgoing.waitForState("active");
  return outgoing;
}
