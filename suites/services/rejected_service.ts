import assert from "node:assert/strict";
import { test } from "gsmlab";

const UNKNOWN_IN_VLR = 4;

export default test(async ({ lab, step }) => {
  const network = await lab.startNetwork({ config: { hlr: ["hlr", " ncss-guard-timeout 3"] } });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());

  await step("a USSD code that nobody serves", () => assert.rejects(alice.ussd("*#999#")));
  await network.waitForRelease();
  await step("a phone that the VLR has forgotten is sent to register", async () => {
    await network.msc.vty(`subscriber imsi ${await alice.imsi()} expire`);
    await network.waitForDetach(alice);
    await (await alice.dial(bob)).waitForState("disconnected");
    assert.equal((await lab.waitForMessage("CM Service Reject")).cause, UNKNOWN_IN_VLR);
    await network.waitForAttach(alice);
  });
  await step("one whose subscription has ended stays out", async () => {
    await network.hlr.vty(`subscriber imsi ${await bob.imsi()} update network-access-mode ps`);
    await bob.connect(network.plmn);
    await lab.waitForMessage("Location Updating Reject");
    await bob.disconnect();
    assert.deepEqual(await network.attachedImsis(), [await alice.imsi()]);
  });
});
