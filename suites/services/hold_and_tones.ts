import assert from "node:assert/strict";
import { test } from "gsmlab";

const NOT_IMPLEMENTED = 79;

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const call = await lab.call(alice, bob);

  // osmo-msc's own call handler offers neither, and must say so.
  await step("hold is refused", async () => {
    await assert.rejects(call.hold(), /could not hold/);
    const reject = await lab.waitForMessage("Hold Reject", { modem: alice });
    assert.equal(reject.cause, NOT_IMPLEMENTED);
  });
  await step("a tone is refused", async () => {
    await assert.rejects(call.sendTones("5"), /could not send tones/);
    await lab.waitForMessage("Start DTMF Reject", { modem: alice });
  });
  await step("the call goes on", () => lab.waitForSpeech(alice, bob));
});
