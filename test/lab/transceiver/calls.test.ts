// Calls through the real osmo-bts-trx, in each layout that the transceiver must serve.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { readSequence } from "../../../gsm/capture/sequence.ts";
import { packagePath } from "../../../core/package-files.ts";
import { embeddedPool } from "../../../core/lab/config/embedded-pool.ts";
import { range } from "../../support/core.ts";
import { sample } from "../../support/long.ts";
import { decode, runToPass, suiteOf, testFile, testNamed } from "../../support/virtual-run.ts";

const CALL = "caller_hangs_up.ts";
const LAB = {
  "lab/paths.conf": "state_dir: ./state\nscenarios_dir: ./scenarios\ntemplates_dir: ./templates\n",
  "lab/resources.conf": embeddedPool().content,
  "lab/templates/.keep": "",
};
const labWith = (bts) => ({
  ...LAB,
  "lab/scenarios/own.conf": JSON.stringify({ modifiers: { bts: [bts] } }),
});
const version = (number) => ({ osmo_trx: { max_trxd_version: number } });
const SECOND_TRX = {
  num_trx: 2,
  channel_allocator: "descending",
  trx_list: [{}, { timeslot_list: [{}, { phys_chan_config: "SDCCH8" }] }],
};

/** What the BSC reports of the call, and the carriers of its signalling. */
const CALLS = [
  ["codec_fr1+cipher_a5_1+band_900", { ...SECOND_TRX, ...version(0) }, "TCH/F fr1 a5_1 52"],
  ["codec_fr2+cipher_a5_3+band_850", version(1), "TCH/F fr2 a5_3 150"],
  ["codec_fr3+cipher_a5_1+band_1900", SECOND_TRX, "TCH/F fr3 a5_1 602"],
  ["codec_hr1+cipher_a5_3", version(0), "TCH/H hr1 a5_3 860"],
  ["codec_hr3+cipher_a5_1", version(1), "TCH/H hr3 a5_1 860"],
] as const;

const SWITCHES = testFile(`
  const network = await lab.startNetwork({ codecs: [config.suite.codec] });
  const becomes = async (mode) => {
    for (let shown; !shown?.includes(\`(\${mode} mode)\`); await setTimeout(100)) {
      [shown] = await network.bsc.vty("show timeslot 0 0 2");
    }
  };
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await step("PDCH at first", () => becomes("PDCH"));
  const call = await alice.dial(bob);
  await (await bob.waitForCall()).answer();
  await lab.waitForSpeech(alice, bob);
  await step("traffic", () => becomes(config.suite.mode));
  await call.hangUp();
  await step("PDCH again", () => becomes("PDCH"));
`).replace("\n", '\nimport { setTimeout } from "node:timers/promises";\n');

/** Without this a dynamic timeslot is simply unused between calls. It needs no PCU. */
const PACKET_CELL = `gprs mode gprs
  gprs cell bvci 2
  gprs nsei 2
  gprs nsvc 0 nsvci 2
  gprs nsvc 0 local udp port 23001
  gprs nsvc 0 remote ip 127.0.1.10
  gprs nsvc 0 remote udp port 23000`;

describe("on the software transceiver", { concurrency: 4 }, () => {
  for (const [scenarios, changes, expected] of sample(3, CALLS)) {
    const trxd = changes.osmo_trx?.max_trxd_version ?? 2;
    test(`${scenarios} carries speech on TRX ${changes.num_trx ? 1 : 0}, with TRXD ${trxd}`, async () => {
      const run = await runToPass([`voice:trx+own+${scenarios}`, "-t", CALL, "-c", "lab"], {
        files: labWith(changes),
      });
      const { timeslot, codec, cipher } = testNamed(run.result, CALL).kpis;
      const capture = join(run.folder, CALL, "capture.pcap");
      const carriers = await decode(capture, "gsmtap && lapdm && gsm_a.dtap", ["gsmtap.arfcn"]);
      assert.equal([timeslot, codec, cipher, ...new Set(carriers.flat())].join(" "), expected);
      const moved = run.result.notes.some((note) => note.includes("changed places"));
      assert.equal(moved, changes.num_trx === 2);

      const rows = readSequence(readFileSync(capture));
      assert.partialDeepStrictEqual(
        rows.map(({ from, to, name }) => `${from} ${to} ${name}`),
        ["BSC Phone RR Ciphering Mode Command", "Phone MSC Setup", "MSC Phone Connect"],
      );
    });
  }

  for (const [type, codec, mode] of sample(1, [
    ["TCH/F_TCH/H_PDCH", "fr1", "TCH/F"],
    ["TCH/F_TCH/H_PDCH", "hr3", "TCH/H"],
    ["TCH/F_PDCH", "fr1", "TCH/F"],
  ])) {
    test(`a timeslot of ${type} switches from PDCH to ${mode} and back`, async () => {
      const template = readFileSync(packagePath("templates/osmo-bsc.cfg.njk"), "utf8");
      const slots = [{}, {}, ...range(6, () => ({ phys_chan_config: type }))];
      const conf = {
        resources: { ip_address: [{ times: 6 }], bts: [{}], modem: [{ times: 2 }] },
        schema: { codec: "str", mode: "str" },
        config: { suite: { s: { codec, mode, t: { timeout: 90 } } } },
      };
      await runToPass(["s:trx+own", "-c", "lab"], {
        files: {
          ...labWith({ trx_list: [{ timeslot_list: slots }] }),
          ...suiteOf({ "t.ts": SWITCHES }, conf),
          "lab/templates/osmo-bsc.cfg.njk": template.replace("gprs mode none", PACKET_CELL),
        },
      });
    });
  }
});
