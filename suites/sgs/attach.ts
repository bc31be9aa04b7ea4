import assert from "node:assert/strict";
import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork({ config: { msc: ["network", " mm info 1"] } });
  const [phone, stranger] = [await lab.modem(), await lab.modem()];
  const mme = await lab.mme(network.msc);
  await network.addSubscriber(phone);

  await step("a subscriber is accepted in the area that was asked for, with a TMSI", async () => {
    await mme.attach(phone);
    const asked = await lab.waitForMessage("SGsAP-LOCATION-UPDATE-REQUEST", { modem: phone });
    const { elements } = await lab.waitForMessage("SGsAP-LOCATION-UPDATE-ACCEPT", { modem: phone });
    assert.deepEqual(elements.area, asked.elements.area);
    assert.deepEqual([elements.newIdentity?.length, elements.newIdentity?.[0]], [5, 0xf4]);
    await lab.waitForMessage("Update Location Result", { modem: phone });
    await lab.waitUntil("the VLR to list it", () => network.isAttached(phone));
  });
  await step("it is told the network's name", async () => {
    const { elements } = await lab.waitForMessage("SGsAP-MM-INFORMATION-REQUEST", { modem: phone });
    // TS 24.008 §9.2.15a: the full name comes first.
    assert.equal(elements.mmInformation?.[0], 0x43);
  });
  await step("a later update is accepted too", () => mme.attach(phone));
  await step("a stranger is rejected", async () => {
    await assert.rejects(mme.attach(stranger), /rejected/);
    assert.equal(await network.isAttached(stranger), false);
  });
  await step("after a detach, the VLR no longer lists it", async () => {
    await mme.detach(phone);
    await network.waitForDetach(phone);
  });
  await step("a reset is acknowledged with the VLR's name", async () => {
    await network.msc.vty("configure terminal", "sgs", "vlr-name vlr.example.net");
    await mme.reset();
    const { elements } = await lab.waitForMessage("SGsAP-RESET-ACK");
    // TS 29.118 §9.4.22: each label follows its length.
    assert.equal(String.fromCharCode(...(elements.vlrName ?? [])), "\x03vlr\x07example\x03net");
  });
});
