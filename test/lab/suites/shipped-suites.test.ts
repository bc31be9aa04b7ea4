import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { execa } from "execa";
import { readPackets } from "../../../gsm/capture/packets.ts";
import { refusalsIn } from "../../../gsm/capture/refusals.ts";
import { chartOf } from "../../../core/pages/chart.ts";
import { embeddedPool } from "../../../core/lab/config/embedded-pool.ts";
import { speechMark } from "../../../core/virtual-link/speech/frames.ts";
import { IS_LONG, skipAsLong } from "../../support/long.ts";
import { BASIC_RUNS, isOfAll } from "../../support/shipped.ts";
import {
  decode,
  HANDOVER_COMPLETE,
  filesHolding,
  runToPass,
  testNamed,
} from "../../support/virtual-run.ts";

/** Wireshark would guess iperf3's protocol from the phone's random port. */
const PACKET_PORTS = ["tcp.port==5201-5204,data"];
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

  async gprs(run) {
    const pings = await decode(captureOf(run, "ping.ts"), "gtp && icmp", ["icmp.type"]);
    assert.deepEqual(distinct(pings), ["0", "8"]);
    const schemes = await decode(
      captureOf(run, "throughput.ts"),
      "gsm_rlcmac && gsmtap.uplink == 1",
      ["_ws.col.Info"],
    );
    assert.ok(schemes.some(([info]) => info.includes("UL DATA: CS4")));
    const { kpis } = testNamed(run.result, "throughput.ts");
    // One timeslot of CS-4 carries 20 kbit/s, and the cell has two.
    assert.ok(kpis.tcp_up_kbit_s < 20 && kpis.tcp_down_kbit_s < 40, JSON.stringify(kpis));

    const chart = (name) => chartOf(captureOf(run, name), testNamed(run.result, name));
    const lines = async (name) =>
      (await chart(name)).rows
        .map(({ phone, from, to, name, detail }) =>
          [phone, from, to, name, detail].join(" ").trim(),
        )
        .join("\n");
    assert.deepEqual(
      (await chart("contexts.ts")).lanes.map(({ name }) => name),
      ["virt0", "BTS", "BSC", "MSC", "SGSN", "GGSN", "HLR"],
    );
    assert.match(
      await lines("contexts.ts"),
      new RegExp(
        [
          "virt0 Phone SGSN Attach Request IMSI 901700000000001",
          "SGSN HLR Send Auth Info Request",
          "virt0 SGSN Phone Authentication and Ciphering Request",
          "virt0 Phone SGSN Attach Complete",
          "virt0 Phone SGSN Activate PDP Context Request nowhere",
          "GGSN SGSN Create PDP Context Response missing or unknown APN",
          "virt0 SGSN Phone Activate PDP Context Reject missing or unknown APN",
          "SGSN GGSN Delete PDP Context Request",
        ].join(".*"),
        "s",
      ),
    );
    assert.match(
      await lines("ping.ts"),
      /virt0 SGSN Phone Packet Paging\nvirt0 BTS Phone RR Paging/,
    );
    assert.match(await lines("call.ts"), /virt1 Phone SGSN Suspend.*virt1 SGSN Phone Routing/s);
    const refusals = (name, service) =>
      refusalsIn(readPackets(readFileSync(captureOf(run, name))), service, 0);
    assert.deepEqual(refusals("contexts.ts", "context"), [
      "Activate PDP Context Reject (missing or unknown APN)",
    ]);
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

/** It has an SMS and a call. */
const IN_REAL_TIME = "nitb";
const ON_BOTH_KINDS = [IN_REAL_TIME, "sms"];
const isShort = (run) => IS_LONG || isOfAll(run) || ON_BOTH_KINDS.includes(run[0]);
const RUNS = BASIC_RUNS.filter(isShort);
for (const run of BASIC_RUNS) if (!isShort(run)) skipAsLong(`${run.join(":")} passes`);
const LONGEST_FIRST = RUNS.toReversed().sort(
  ([a], [b]) => Number(b === "gprs") - Number(a === "gprs"),
);

describe("on the virtual lab", { concurrency: 8 }, () => {
  for (const [suite, bts] of LONGEST_FIRST) {
    test(`${suite}:${bts} passes, with well-formed packets and no key in its folder`, async () => {
      const run = await runToPass([`${suite}:${bts}`], { fast: suite !== IN_REAL_TIME });

      const all = join(run.folder, "..", "all.pcap");
      await execa("mergecap", [
        "-a",
        "-w",
        all,
        ...run.result.tests.map(({ name }) => captureOf(run, name)),
      ]);
      const fields = ["frame.protocols", "_ws.malformed", "_ws.col.Info"];
      const rows = await decode(
        all,
        "gsmtap || m3ua || bssgp || _ws.malformed",
        fields,
        PACKET_PORTS,
      );
      assert.deepEqual(
        rows.filter(([, malformed]) => malformed),
        [],
      );
      for (const layer of [
        "lapdm:gsm_a.dtap",
        "bssap",
        ...(suite === "gprs" ? ["gprs-ns:bssgp"] : []),
      ]) {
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
