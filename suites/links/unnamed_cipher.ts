import assert from "node:assert/strict";
import { test } from "gsmlab";

// A BSC that had no choice need not say which cipher it has chosen (TS 48.008 §3.2.1.31).
export default test(async ({ lab }) => {
  const relay = await lab.relay();
  await relay.alter("Cipher Mode Complete", { chosenCipher: false });
  const network = await lab.startNetwork({ authentication: true, encryption: "a5_1" });

  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await bob.waitForSms(await alice.sendSms(bob));
  assert.equal((await lab.waitForMessage("Cipher Mode Complete")).elements.chosenCipher, undefined);
  assert.deepEqual(await lab.leftBehind(), []);
});
