import { test } from "gsmlab";

export default test(async ({ lab, step }) => {
  const cell = await lab.bts();
  const network = await lab.startNetwork({ bts: [cell] });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const lock = (flag: number): Promise<unknown> =>
    network.bsc.vty("configure terminal", "network", "bts 0", "trx 0", `rf_locked ${flag}`);
  await network.waitForRelease();

  await step("a carrier that was locked serves again", async () => {
    await lock(1);
    const isLocked = async (): Promise<boolean> =>
      (await network.bsc.ctrl("rf_states")).includes(",locked,");
    await lab.waitUntil("the BTS to lock its carrier", isLocked, { timeoutMs: 5000 });
    await lock(0);
    await network.waitForBts(cell);
    await network.attach(alice, bob);
    await lab.call(alice, bob);
  });
});
