import assert from "node:assert/strict";
import { test } from "gsmlab";
import { NO_CIPHER } from "./lib/forwarding.ts";
import { orderHandover, twoSites } from "./lib/sites.ts";

// The first MSC keeps the call, and reaches the second by a handover number (TS 23.009 §7.1).
export default test(async ({ lab, step }) => {
  const pbx = await lab.pbx();
  const { here, there, alice, bob, relays } = await twoSites(lab, {
    mscs: 2,
    relayed: true,
    cipher: "a5_0",
    pbx,
  });
  await relays[1]?.setElement("Handover Request", NO_CIPHER);
  const trunk = await pbx.trunk();
  const call = await alice.dial(trunk.number);
  await lab.waitForSpeech(alice, trunk);

  await step("the call moves to the other MSC, with speech", async () => {
    await orderHandover(here, there);
    await lab.waitForMessage("BSSMAP Handover Complete", { timeoutMs: 10_000 });
    await lab.waitForMessage("E Send End Signal Request");
    await lab.waitForSpeech(alice, trunk);
  });
  await step("the first MSC has called the number that the second gave it", async () => {
    const { elements } = await lab.waitForMessage("E Prepare Handover Result");
    const forwarded = (await lab.messages("MNCC_SETUP_IND")).at(-1);
    // Each begins with an octet of its own: a length, and a type of number.
    assert.deepEqual(forwarded?.elements.calledNumber?.slice(1), elements.msisdn?.slice(1));
  });
  await step("the phone's signalling still reaches the first", async () => {
    await call.sendTones("7");
    await lab.waitUntil("the key", async () => (await trunk.tones()) === "7", { timeoutMs: 5000 });
    await bob.waitForSms(await alice.sendSms(bob));
  });
  await step("it comes back, with speech", async () => {
    await orderHandover(there, here);
    await lab.waitForMessage("E Prepare Subsequent Handover Request");
    await lab.waitForMessage("BSSMAP Handover Complete", { timeoutMs: 10_000 });
    await lab.waitForSpeech(alice, trunk);
  });
  await step("it ends on both", async () => {
    await call.hangUp();
    await trunk.waitForHangUp();
  });
});
