import assert from "node:assert/strict";
import { test } from "gsmlab";
import { withPbx } from "./lib/scene.ts";

const KEYS = "19*#";

export default test(async ({ lab, step }) => {
  const { pbx, alice } = await withPbx(lab);
  const trunk = await pbx.trunk();
  const call = await alice.dial(trunk.number);
  await lab.waitForSpeech(alice, trunk);

  await step("each key reaches the trunk, and is acknowledged as that key", async () => {
    await call.sendTones(KEYS);
    await lab.waitUntil("all keys", async () => (await trunk.tones()).length === KEYS.length, {
      timeoutMs: 5000,
    });
    assert.equal(await trunk.tones(), KEYS);
    for (const key of KEYS) {
      const { elements } = await lab.waitForMessage("Start DTMF Acknowledge", { modem: alice });
      assert.deepEqual(elements.keypad, [key.charCodeAt(0)]);
      await lab.waitForMessage("Stop DTMF Acknowledge", { modem: alice });
    }
  });
  await step("the call is held", async () => {
    await call.hold();
    await call.waitForState("held");
    await lab.waitForMessage("Hold Acknowledge", { modem: alice });
  });
  await step("and retrieved, with speech", async () => {
    await call.retrieve();
    await lab.waitForSpeech(alice, trunk);
  });
});
