import assert from "node:assert/strict";
import { test } from "gsmlab";
import { twoFullCarriers } from "./lib/cell.ts";

export default test(async ({ lab, step }) => {
  const { bts, network } = await twoFullCarriers(lab);
  const [a, b, c, d] = await network.attach(lab.modem(), lab.modem(), lab.modem(), lab.modem());

  await step("two calls have speech at once", async () => {
    await lab.call(a, b);
    await lab.call(c, d);
    await lab.waitForSpeech(a, b);
  });
  await step("each phone was sent to the ARFCN of its TRX", async () => {
    const { trx } = await bts.describe();
    const used = [];
    for (const modem of [a, b, c, d]) used.push(await network.bsc.waitForChannel({ modem }));
    assert.deepEqual(new Set(used.map((channel) => channel.trx)), new Set([0, 1]));
    const commands = await lab.messages("RR Assignment Command");
    // TS 44.018 §10.5.2.5
    const described = commands.map(
      ({ elements: { description: [first = 0, high = 0, low = 0] = [] } }) =>
        `${((high & 3) << 8) | low}/${first & 7}`,
    );
    assert.deepEqual(
      new Set(described),
      new Set(used.map((channel) => `${trx[channel.trx]?.arfcn}/${channel.timeslot}`)),
    );
  });
  await step("an SMS crosses from one call to the other", async () => {
    await d.waitForSms(await a.sendSms(d));
  });
});
