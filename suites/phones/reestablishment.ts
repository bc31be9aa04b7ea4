import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const bts = await lab.bts();
  await bts.addConfig("rach call-reestablishment allowed 1");
  const network = await lab.startNetwork({ bts: [bts], authentication: true, encryption: "a5_1" });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await lab.call(alice, bob);

  await step("a call outlives the loss of its channel", async () => {
    await lab.waitForMessage("Assignment Complete", { modem: alice });
    await (await lab.handset(alice)).loseChannel();
    await lab.waitForMessage("CM Re-establishment Request");
    await lab.waitForMessage("Assignment Complete", { modem: alice });
    await lab.waitForSpeech(alice, bob);
  });
});
