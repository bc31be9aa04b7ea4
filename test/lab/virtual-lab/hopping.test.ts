import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { carrierIndexAt } from "../../../gsm/coding/hopping.ts";
import { HYPERFRAME } from "../../../virtual-lab/air/frames.ts";
import { Hoppers } from "../../../virtual-lab/transceiver/hoppers.ts";
import { run, suiteOf, testFile, testNamed, TWO_PHONES } from "../../support/virtual-run.ts";
import { askLibosmocore, casesOf } from "./libosmocore/oracle.ts";

test("the hopping sequence is that of libosmocore", () => {
  const cases = casesOf({
    start: fc.nat(HYPERFRAME - 52),
    hsn: fc.nat(63),
    maio: fc.nat(63),
    count: fc.integer({ min: 1, max: 64 }),
  })
    // Enough frames to meet each entry of the table.
    .flatMap(({ start, ...rest }) =>
      Array.from({ length: 17 }, (_, step) => ({ ...rest, frame: start + 3 * step })),
    );
  const toCall = ({ frame, hsn, maio, count }) => {
    const time = Buffer.alloc(12);
    time.writeUInt32LE(frame);
    time.writeUInt16LE(Math.floor(frame / (26 * 51)), 4);
    time.set([frame % 26, frame % 51], 6);
    return ["gsm0502_hop_seq_gen", time, hsn, maio, count, 0];
  };
  for (const [each, [index]] of askLibosmocore(cases, toCall))
    assert.equal(
      carrierIndexAt(each.frame, each, each.count),
      index & 0xffff,
      JSON.stringify(each),
    );
});

test("a channel that hops gets its bursts in order, though each carrier's come in a batch", async () => {
  const [clock, heard] = [{ frameNumber: 20 }, []];
  const hoppers = new Hoppers(clock);
  const tenant = {
    position: { timeslot: 2 },
    receive: ({ frameNumber }) => heard.push(frameNumber),
  };
  hoppers.admit(tenant, { hsn: 0, maio: 0, arfcns: [10, 20] });
  for (const arfcn of [10, 20]) {
    for (let frameNumber = 0; frameNumber < 6; frameNumber++)
      hoppers.receive({ frequency: { arfcn }, isOn: () => true }, { frameNumber, timeslot: 2 });
  }
  await new Promise(setImmediate);
  assert.deepEqual(heard, [0, 1, 2, 3, 4, 5]);
});

test("a phone that is told another sequence or offset than the BTS has loses its channel", async () => {
  // The BSC tells phones of a change at once, and its BTS only on the next OML link.
  const told = (setting) =>
    testFile(`
      const bts = await lab.bts();
      await bts.setHopping(9);
      const network = await lab.startNetwork({ bts: [bts] });
      const [alice, bob] = await network.attach(lab.modem(), lab.modem());
      for (const timeslot of [2, 3])
        await network.bsc.vty("configure terminal", "network", "bts 0", "trx 0", "timeslot " + timeslot, "${setting}");
      await (await alice.dial(bob)).waitForState("alerting");`);
  const tests = {
    "same.ts": told("hopping maio 0"),
    "hsn.ts": told("hopping sequence-number 10"),
    "maio.ts": told("hopping maio 1"),
  };
  const resources = { ...TWO_PHONES, bts: [{ trx_list: [{}, {}] }] };
  const { result, output } = await run(["s:trx"], { files: suiteOf(tests, { resources }) });
  assert.equal(testNamed(result, "same.ts").outcome, "passed", output);
  for (const name of ["hsn.ts", "maio.ts"])
    assert.match(testNamed(result, name).failure.message, /it lost its channel/, output);
});
