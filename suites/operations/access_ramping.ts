import assert from "node:assert/strict";
import { test } from "gsmlab";

const SYSTEM_INFORMATION_3 = 3;
/** The second octet of the RACH Control Parameters, in a message of 23 (TS 44.018 §9.1.35). */
const CLASSES_AT = 17;

export default test(async ({ lab, step }) => {
  const bts = await lab.bts();
  await bts.addConfig(
    ...["access-control-class-ramping", "access-control-class-ramping-step-interval 5"],
    ...["access-control-class-ramping-step-size 2", "access-control-class-rotate 6"],
    ...["access-control-class-rotate-quantum 4", "rach access-control-class 3 barred"],
  );
  await lab.startNetwork({ bts: [bts] });
  const admitted = async (): Promise<number[][]> =>
    (await lab.messages("BCCH Information"))
      .filter(({ elements }) => elements.informationType?.[0] === SYSTEM_INFORMATION_3)
      .map(({ elements }) => Buffer.from(elements.broadcast ?? []).readUInt16BE(CLASSES_AT))
      .map((barred) => [...Array(10).keys()].filter((each) => !(barred & (1 << each))));

  await step("more and more classes are admitted, and each gets its turn", async () => {
    const isDone = async (): Promise<boolean> => {
      const all = await admitted();
      return new Set(all.filter((each) => each.length === 6).flat()).size >= 9;
    };
    const seen = async (): Promise<string> => (await admitted()).join("; ");
    await lab.waitUntil("nine classes to have had a turn", isDone, { timeoutMs: 90_000, seen });
    // The ramp begins when the carrier is on the air.
    const counts = (await admitted()).map((each) => each.length);
    counts.splice(0, counts.indexOf(0));
    assert.deepEqual(
      counts,
      counts.toSorted((a, b) => a - b),
    );
    assert.ok(counts.includes(2) && counts.includes(4) && counts.at(-1) === 6, await seen());
    assert.ok(
      !(await admitted()).flat().includes(3),
      "A class that is barred for good was admitted",
    );
  });
  await step("over a whole rotation, each class is admitted as often as the others", async () => {
    const { length } = await admitted();
    const turns = await lab.waitUntil("a whole rotation", async () => {
      const distinct = (await admitted())
        .slice(length)
        .filter((each, index, all) => each.join() !== all[index - 1]?.join());
      return distinct.length >= 9 && distinct.slice(0, 9);
    });
    const classes = [...new Set(turns.flat())];
    const counts = classes.map((own) => turns.filter((each) => each.includes(own)).length);
    assert.deepEqual(counts, Array(9).fill(6), turns.join("; "));
  });
});
