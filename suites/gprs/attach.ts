import assert from "node:assert/strict";
import { test } from "gsmlab";

const WRONG_KI = "00112233445566778899aabbccddeeff";

export default test(async ({ lab, step, measure }) => {
  const network = await lab.startNetwork({ packetData: true });
  const { sgsn } = network;
  // ofono attaches only a modem that is registered, so all three begin as subscribers.
  const [member, impostor, stranger] = await network.attach(lab.modem(), lab.modem(), lab.modem());

  await measure("gprs_attach", () => sgsn.attach(member));
  await step("a wrong key fails the authentication", async () => {
    await impostor.setKi(WRONG_KI);
    await network.addSubscriber(impostor);
    await impostor.attachPacket();
    assert.match(await sgsn.waitForReject(impostor), /authentication failed/);
  });
  await step("an unknown IMSI is rejected", async () => {
    await network.deleteSubscriber(stranger);
    await stranger.attachPacket();
    // With "IMSI unknown", a phone would use no network at all until it is restarted.
    assert.match(await sgsn.waitForReject(stranger), /Roaming not allowed/i);
  });
  await step("detach", async () => {
    assert.ok(await sgsn.isAttached(member));
    await member.detachPacket();
    await sgsn.waitForDetach(member, { timeoutMs: 20_000 });
  });
});
