import assert from "node:assert/strict";
import { test } from "gsmlab";

const STATUS_ENQUIRY = 0x34;
const ACTIVE = 10;

// TS 24.008 §5.5.3.1
export default test(async ({ lab }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await lab.call(alice, bob);
  const setup = await lab.waitForMessage("Setup", { modem: alice });
  const [transaction = 0] = setup.elements.transactionAndProtocol ?? [];
  await (await lab.handset(alice)).send([transaction, STATUS_ENQUIRY]);
  const { callState } = (await lab.waitForMessage("Status", { modem: alice })).elements;
  // The two bits above it are the coding standard.
  const state = callState && (callState[0] ?? 0) & 0x3f;
  assert.ok(state === ACTIVE, `The MSC says that the call is in the state ${state}, not active`);
});
