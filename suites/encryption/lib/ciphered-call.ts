import assert from "node:assert/strict";
import { type Cipher, type Test, test } from "gsmlab";

/** Both SIMs authenticate, and the BSC has the cipher on both channels of their call. */
export function cipheredCall(cipher: Cipher): Test {
  return test(async ({ lab, step, measure }) => {
    const network = await lab.startNetwork({ authentication: true, encryption: cipher });
    const [alice, bob] = await measure("attach", () => network.attach(lab.modem(), lab.modem()));

    await measure("call_setup", async () => {
      const outgoing = await alice.dial(bob);
      await (await bob.waitForCall({ from: alice })).answer();
      await outgoing.waitForState("active");
    });
    await step("both sides hear each other", () => lab.waitForSpeech(alice, bob));
    await step(`both channels use ${cipher}`, async () => {
      for (const modem of [alice, bob]) {
        assert.equal((await network.bsc.waitForChannel({ modem })).cipher, cipher);
      }
    });
  });
}
