import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { packagePath } from "../../../core/package-files.ts";
import { embeddedPool } from "../../../core/lab/config/embedded-pool.ts";
import { gsmlab } from "../../support/command.ts";
import { aBts, range } from "../../support/core.ts";
import { folderWith } from "../../support/files.ts";
import { sample } from "../../support/long.ts";
import {
  decode,
  HANDOVER_COMPLETE,
  runToPass,
  startRun,
  testNamed,
} from "../../support/virtual-run.ts";

const CALL = "caller_hangs_up.ts";
const POOL = JSON.parse(embeddedPool().content);
const PATHS = "state_dir: ./state\n";
const timeslots = (type) => ({
  trx_list: [{ timeslot_list: [{}, {}, ...range(6, () => ({ phys_chan_config: type }))] }],
});
const labWith = (defaults) => ({
  "lab/paths.conf": PATHS,
  "lab/resources.conf": JSON.stringify(POOL),
  "lab/defaults.conf": JSON.stringify(defaults),
});

/** What the BSC reports of a call, and the carrier that the air has. Unnamed values are these. */
const PLAIN = { timeslot: "TCH/F", codec: "fr1", cipher: "a5_0", arfcn: "860" };
const CALLS = [
  { scenarios: "tch_h+band_900", timeslot: "TCH/H", codec: "hr3", arfcn: "50" },
  { scenarios: "amr+cipher_a5_1+band_1900", codec: "fr3", cipher: "a5_1", arfcn: "600" },
  { scenarios: "codec_fr2+cipher_a5_3+band_850", codec: "fr2", cipher: "a5_3", arfcn: "150" },
  { scenarios: "codec_fr3", codec: "fr3" },
  { scenarios: "codec_hr1", timeslot: "TCH/H", codec: "hr1" },
  { scenarios: "codec_hr3", timeslot: "TCH/H", codec: "hr3" },
  // These ask for what is usual, so they get a lab where something else is.
  { scenarios: "tch_f", defaults: { bsc_bts: timeslots("TCH/H") } },
  {
    scenarios: "tch_h",
    defaults: { bsc: { net: { codec_list: ["fr1"] } } },
    timeslot: "TCH/H",
    codec: "hr3",
  },
  {
    scenarios: "codec_fr1+cipher_a5_0",
    defaults: {
      bsc: { net: { codec_list: ["fr3"], encryption: "a5_3" } },
      msc: { net: { encryption: "a5_3" } },
    },
  },
];

const GRANTS = {
  virtual: { type: "osmo-bts-virtual" },
  sysmo: { type: "osmo-bts-sysmo" },
  trx: { type: "osmo-bts-trx" },
  oc2g: { type: "osmo-bts-oc2g" },
  octphy: { type: "osmo-bts-octphy" },
  nanobts: { type: "ipa-nanobts" },
  band_1800: { band: "GSM-1800" },
};
const DYNAMIC = ["dyn_ts", "dyn_ts_ipa"];
const WITH_PACKET_DATA = ["egprs"];

test("every shipped scenario is tried below, or with packet data", () => {
  const tried = [
    ...CALLS.flatMap(({ scenarios }) => scenarios.split("+")),
    ...Object.keys(GRANTS),
    ...DYNAMIC,
    ...WITH_PACKET_DATA,
  ];
  assert.deepEqual(
    readdirSync(packagePath("scenarios")).sort(),
    [...new Set(tried)].map((name) => `${name}.conf`).sort(),
  );
});

describe("a scenario", { concurrency: 3 }, () => {
  for (const { scenarios, defaults, ...changes } of sample(2, CALLS)) {
    test(`${scenarios} changes the call, and both ends hear speech`, async () => {
      const lab = defaults ? ["-c", "lab"] : [];
      const run = await runToPass([`voice:${scenarios}`, "-t", CALL, ...lab], {
        files: defaults && labWith(defaults),
      });
      const { timeslot, codec, cipher } = testNamed(run.result, CALL).kpis;
      const connect = "gsmtap && gsm_a.dtap.msg_cc_type == 0x07";
      const [[arfcn]] = await decode(join(run.folder, CALL, "capture.pcap"), connect, [
        "gsmtap.arfcn",
      ]);
      assert.deepEqual({ timeslot, codec, cipher, arfcn }, { ...PLAIN, ...changes });
      assert.equal(run.read("virtual-lab.log").match(/ heard \d+ from \d+$/gm)?.length, 2);
    });
  }

  test("band_850 hands a call over to GSM-1900 and back", async () => {
    const run = await runToPass(["handover:band_850"]);
    const capture = join(run.folder, "there_and_back.ts/capture.pcap");
    const carriers = (await decode(capture, HANDOVER_COMPLETE, ["gsmtap.arfcn"])).flat();
    assert.deepEqual(new Set(carriers), new Set(["150", "600"]));
  });

  for (const [scenario, traits] of Object.entries(GRANTS)) {
    test(`${scenario} is granted the BTS that it names, not the first`, async () => {
      const first = aBts(1, {
        label: "the-first",
        type: scenario === "oc2g" ? "osmo-bts-sysmo" : "osmo-bts-oc2g",
        band: "GSM-900",
      });
      const pool = { ...POOL, bts: [first, aBts(2, { label: "the-named", ...traits })] };
      const cwd = folderWith({ "paths.conf": PATHS, "resources.conf": JSON.stringify(pool) });
      const { all } = await gsmlab(["plan", `sms:${scenario}`, "-c", "."], { cwd });
      assert.match(all, /the-named/);
      assert.doesNotMatch(all, /the-first/);
    });
  }

  for (const scenario of DYNAMIC) {
    test(`${scenario} is refused on the virtual BTS, with the reason`, async () => {
      const { exitCode, all } = await startRun([`voice:virtual+${scenario}`]).command;
      assert.notEqual(exitCode, 0);
      assert.match(all, /no dynamic timeslots/);
    });
  }

  test("dynamic timeslots of defaults.conf become static, and the report says so", async () => {
    const files = labWith({ bsc_bts: timeslots("TCH/F_TCH/H_PDCH") });
    const run = await runToPass(["voice:virtual", "-t", CALL, "-c", "lab"], { files });
    assert.equal(testNamed(run.result, CALL).kpis.timeslot, "TCH/F");
    assert.match(run.read("junit.xml"), /name="note\.\d" value=".*has no dynamic timeslots/);
  });
});
