import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const bts = await lab.bts();
  const network = await lab.startNetwork({ bts: [bts] });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await lab.call(alice, bob);

  await step("a BTS that loses its link in a call leaves nothing behind", async () => {
    await bts.keepAlive();
    await network.bsc.vty("drop bts connection 0 oml");
    for (const modem of [alice, bob]) await lab.waitForMessage("Clear Request", { modem });
    for (const modem of [alice, bob])
      for (const call of await modem.calls()) await call.waitForState("disconnected");
  });
  await step("the cell serves again", async () => {
    await network.waitForBts(bts);
    await network.attach(alice, bob);
    await lab.call(bob, alice);
  });
});
