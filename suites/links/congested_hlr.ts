import assert from "node:assert/strict";
import { test } from "gsmlab";

const CONGESTION = 22;

// The phone learns why the HLR has refused it, and gets in later (TS 24.008 §4.4.4.7).
export default test(async ({ lab }) => {
  const relay = await lab.relay();
  const network = await lab.startNetwork();
  const phone = await lab.modem();
  const refusal = { name: "Update Location Error", elements: { cause: CONGESTION } } as const;
  const refusing = await relay.answer("Update Location Request", refusal);

  await network.addSubscriber(phone);
  await phone.connect(network.plmn);
  assert.equal((await lab.waitForMessage("Location Updating Reject")).cause, CONGESTION);
  await refusing.release();
  await lab.waitUntil("the phone to attach", () => network.isAttached(phone));
  assert.deepEqual(await lab.leftBehind(), []);
});
