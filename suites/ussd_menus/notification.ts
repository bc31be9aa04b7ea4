import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const euse = await lab.euse(network.hlr);

  await step("an idle phone is paged for it", async () => {
    await network.waitForRelease();
    await euse.notify(alice, "Your credit is low");
    assert.deepEqual(await alice.waitForUssd(), { text: "Your credit is low", isQuestion: false });
    assert.equal((await lab.messages("Paging")).length, 1);
  });
  await step(
    "the MSC has passed the component on unchanged, in a transaction of its own",
    async () => {
      const sent = await lab.waitForMessage("Process SS Request", { modem: alice });
      const { elements } = await lab.waitForMessage("Register", { modem: alice });
      assert.deepEqual(elements.facility, sent.elements.ssInfo);
      // TS 24.007 §11.2.3.1.3: whoever begins a transaction leaves its flag clear.
      assert.equal((elements.transactionAndProtocol?.[0] ?? 0) & 0x8f, 0x0b);
    },
  );
  await step("a phone in a call gets it too", async () => {
    await network.waitForRelease();
    await lab.call(alice, bob);
    await euse.notify(bob, "One minute left");
    assert.equal((await bob.waitForUssd()).text, "One minute left");
    await lab.waitForSpeech(alice, bob);
  });
});
