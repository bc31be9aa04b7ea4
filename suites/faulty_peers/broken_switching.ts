import assert from "node:assert/strict";
import { type Modem, test } from "gsmlab";
import { twoPhones } from "./lib/scene.ts";

/** TS 48.008 §3.2.2.117, §3.2.2.119 */
const RELEASE = 2;
const [NO_LONGER_SWITCHED, SWITCHED] = [2, 4];

// Local switching ends once the MSC has released both legs (TS 23.284 §7.2).
export default test(async ({ lab, step }) => {
  const config = { msc: ["msc", " lcls-permitted"], bsc: ["msc 0", " lcls-mode mgw-loop"] };
  const { relay, alice, bob } = await twoPhones(lab, { config });
  await lab.call(alice, bob);
  const control = async (modem: Modem, lclsControl: number): Promise<number | undefined> => {
    const before = (await lab.messages("LCLS Connect Control Ack")).length;
    await relay.send(
      { name: "LCLS Connect Control", elements: { lclsControl } },
      { from: "MSC", modem },
    );
    const ack = await lab.waitUntil(
      "the BSC's answer",
      async () => (await lab.messages("LCLS Connect Control Ack"))[before],
    );
    return ack.elements.lclsStatus?.[0];
  };

  await step("the legs are released one by one, and speech goes on", async () => {
    assert.equal(await control(alice, RELEASE), SWITCHED);
    assert.equal(await control(bob, RELEASE), NO_LONGER_SWITCHED);
    await lab.waitForSpeech(alice, bob);
  });
});
