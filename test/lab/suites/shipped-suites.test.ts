import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, test } from "node:test";
import { execa } from "execa";
import { embeddedPool } from "../../../virtual-lab/embedded-pool.ts";
import { speechMark } from "../../../virtual-lab/phone/cc/speech-frames.ts";
import { SHIPPED_RUNS } from "../../support/shipped.ts";
import {
  decode,
  HANDOVER_COMPLETE,
  filesHolding,
  runToPass,
  testNamed,
} from "../../support/virtual-run.ts";

const { modem: PHONES } = JSON.parse(embeddedPool().content);
const captureOf = ({ folder }, name) => join(folder, name, "capture.pcap");
const distinct = (rows) => [...new Set(rows.map((row) => row.join(" ")))].sort();

/** What an independent look at a suite's run folder must show, besides a pass. */
const EVIDENCE = {
  async sms(run, bts) {
    const capture = captureOf(run, "alphabets.ts");
    for (const leg of ["gsmtap.uplink == 1", "m3ua", "gsmtap.uplink == 0"]) {
      const texts = distinct(await decode(capture, `gsm_sms && ${leg}`, ["gsm_sms.sms_text"]));
      assert.deepEqual(texts, ["@£ äÑ {[~|^\\]} 5€", "Привет 你好"], leg);
    }
    const parts = await decode(captureOf(run, "concatenated.ts"), "gsmtap && gsm_sms", [
      "gsm_sms.udh.mm.msg_part",
    ]);
    assert.deepEqual(distinct(parts), ["1", "2"]);

    const junit = run.read("junit.xml");
    assert.match(junit, /name="kpi\.deliver\.ts\.sms_latency_ms" value="\d+"/);
    assert.match(junit, /name="step\.both_ways\.ts\.and back" value="passed in /);
    assert.match(junit, /name="program\.osmo-msc\.version" value="\d+\.\d+/);
    const daemons = ["osmo-bsc", `osmo-bts-${bts}`, "osmo-hlr", "osmo-mgw", "osmo-msc", "osmo-stp"];
    assert.deepEqual(
      run.result.programs.map(({ name }) => name),
      daemons,
    );
    assert.match(
      run.read("deliver.ts/osmo-msc_127.0.1.5/osmo-msc.cfg"),
      /network country code 901/,
    );
    assert.match(run.read("deliver.ts/osmo-msc_127.0.1.5/osmo-msc.log"), /LOCATION UPDATE ACCEPT/);
  },

  async voice(run) {
    const capture = captureOf(run, "full_rate.ts");
    const { elements } = testNamed(run.result, "full_rate.ts");
    const gateways = elements.filter(({ role }) => role === "mgw").map(({ address }) => address);
    assert.equal(gateways.length, 2);
    for (const [speaker, listener] of [
      [PHONES[0], PHONES[1]],
      [PHONES[1], PHONES[0]],
    ]) {
      const mark = speechMark(speaker.imsi)
        .toString("hex")
        .replace(/..(?!$)/g, "$&:");
      const hops = await decode(capture, `frame contains ${mark}`, ["ip.src", "ip.dst"]);
      for (const hop of [gateways, gateways.toReversed()]) {
        assert.ok(distinct(hops).includes(hop.join(" ")), `speech took only ${distinct(hops)}`);
      }
      const heard = new RegExp(
        `${listener.path}: speech frames: .* heard \\d\\d+ from ${speaker.imsi}$`,
        "m",
      );
      assert.match(run.read("virtual-lab.log"), heard);
    }
    const osmux = join(run.folder, `osmux.ts/osmo-mgw_${gateways[0]}/osmux.pcap`);
    const multiplexed = await decode(osmux, 'frame contains "GL"');
    assert.ok(multiplexed.length > 0, "no speech went over Osmux");
  },

  async encryption(run) {
    for (const [name, identifiers] of Object.entries({
      "a5_0.ts": [],
      "a5_1.ts": ["0"],
      "a5_3.ts": ["2"],
    })) {
      const field = "gsm_a.rr.algorithm_identifier";
      assert.deepEqual(
        distinct(await decode(captureOf(run, name), `gsmtap && ${field}`, [field])),
        identifiers,
      );
    }
  },

  async handover(run) {
    const carriers = await decode(captureOf(run, "there_and_back.ts"), HANDOVER_COMPLETE, [
      "gsmtap.arfcn",
    ]);
    assert.equal(distinct(carriers).length, 2);
  },

  netreg_mass(run) {
    const { kpis } = testNamed(run.result, "register.ts");
    assert.equal(kpis.phones, 100);
    assert.ok(kpis.attach_p10_ms < kpis.attach_p90_ms);
    assert.match(run.read("virtual-lab.log"), /access bursts collide/);
  },

  nitb(run) {
    const core = run.result.tests[0].elements.filter(({ role }) => role !== "bts");
    assert.equal(new Set(core.map(({ address }) => address)).size, 1);
    assert.match(run.result.notes.join("\n"), /no osmo-nitb/);
  },
};

describe("on the virtual lab", { concurrency: 6 }, () => {
  for (const [suite, bts] of SHIPPED_RUNS.toReversed()) {
    test(`${suite}:${bts} passes, with well-formed packets and no key in its folder`, async () => {
      const run = await runToPass([`${suite}:${bts}`]);

      const all = join(run.folder, "..", "all.pcap");
      await execa("mergecap", [
        "-a",
        "-w",
        all,
        ...run.result.tests.map(({ name }) => captureOf(run, name)),
      ]);
      const rows = await decode(all, "gsmtap || m3ua || _ws.malformed", [
        "frame.protocols",
        "_ws.malformed",
        "_ws.col.Info",
      ]);
      assert.deepEqual(
        rows.filter(([, malformed]) => malformed),
        [],
      );
      for (const layer of ["lapdm:gsm_a.dtap", "bssap"]) {
        assert.ok(
          rows.some(([protocols]) => protocols.includes(layer)),
          `no ${layer} was captured`,
        );
      }
      assert.deepEqual(
        filesHolding(
          run.folder,
          PHONES.slice(0, 10).map(({ ki }) => ki),
        ),
        [],
      );
      await EVIDENCE[suite]?.(run, bts);
    });
  }
});
