import assert from "node:assert/strict";
import { test } from "gsmlab";
import { twoFullCarriers } from "./lib/cell.ts";

export default test(async ({ lab, step }) => {
  const { network } = await twoFullCarriers(lab);
  const [a, b, c, d] = await network.attach(lab.modem(), lab.modem(), lab.modem(), lab.modem());
  const setLock = async (isLocked: boolean): Promise<void> => {
    const node = ["configure terminal", "network", "bts 0", "trx 1"];
    await network.bsc.vty(...node, `rf_locked ${Number(isLocked)}`);
    const state = `0,1,${isLocked ? "\\w+,locked" : "operational,unlocked"},`;
    await lab.waitUntil(`TRX 1 to be ${isLocked ? "locked" : "unlocked"}`, async () =>
      new RegExp(state).test(await network.bsc.ctrl("rf_states")),
    );
  };

  await step("with TRX 1 locked, the cell has room for one call", async () => {
    await setLock(true);
    await lab.call(a, b);
    for (const modem of [a, b]) assert.equal((await network.bsc.waitForChannel({ modem })).trx, 0);
    const second = await c.dial(d);
    await second.waitForState("disconnected");
    await lab.waitForMessage("Assignment Failure", { modem: c });
  });
  await step("unlocked, it takes the second", async () => {
    await setLock(false);
    for (const modem of [c, d]) await lab.waitForMessage("Clear Complete", { modem });
    await lab.call(c, d);
    for (const modem of [c, d]) assert.equal((await network.bsc.waitForChannel({ modem })).trx, 1);
  });
});
