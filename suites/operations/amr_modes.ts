import assert from "node:assert/strict";
import { test } from "gsmlab";

/** 4.75, 5.9, 7.4 and 12.2 kbit/s. */
const MODES = 0b10010101;
const THRESHOLDS = [13, 20, 33];
const HYSTERESES = [2, 4, 6];

// TS 44.018 §10.5.2.21aa
export default test(async ({ lab }) => {
  const bts = await lab.bts();
  await bts.addConfig(
    "amr tch-f modes 0 2 4 7",
    "amr tch-f start-mode 3",
    ...["ms", "bts"].flatMap((end) => [
      `amr tch-f threshold ${end} ${THRESHOLDS.join(" ")}`,
      `amr tch-f hysteresis ${end} ${HYSTERESES.join(" ")}`,
    ]),
  );
  const bsc = [
    "msc 0",
    ...["12_2k", "7_40k", "5_90k", "4_75k"].map((rate) => ` amr-config ${rate} allowed`),
  ];
  const network = await lab.startNetwork({ bts: [bts], codecs: ["fr3"], config: { bsc } });
  await lab.call(...(await network.attach(lab.modem(), lab.modem())));

  const { multiRate = [] } = (await lab.waitForMessage("RR Assignment Command")).elements;
  const [first = 0, modes, ...rest] = multiRate;
  assert.deepEqual(
    { version: first >> 5, start: first & 0x0b, modes },
    { version: 1, start: 0x0a, modes: MODES },
  );
  const steps = Buffer.from(rest).readUInt32BE();
  const ten = [20, 10, 0].map((shift) => (steps >> shift) & 0x3ff);
  assert.deepEqual(
    ten.map((bits) => bits >> 4),
    THRESHOLDS,
  );
  assert.deepEqual(
    ten.map((bits) => bits & 0xf),
    HYSTERESES,
  );
  const activations = await lab.messages("Channel Activation");
  assert.deepEqual(activations.at(-1)?.elements.multiRate, multiRate, "what the BTS was told");
});
