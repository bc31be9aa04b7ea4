import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { background } from "../../support/background.ts";
import { folderWith } from "../../support/files.ts";
import { longTest } from "../../support/long.ts";
import { PING_WITHOUT_KEYS } from "../../support/packet-run.ts";
import { testFile } from "../../support/virtual-run.ts";
import {
  AIR_OVER_THE_CABLE,
  bridgeTheAir,
  DEVICE,
  LOCAL,
  ON_DEVICE,
  runWith,
  startExternal,
} from "./rig.ts";
import { nanoBtsConfig, standIn } from "./stand-ins/programs.ts";

const folder = folderWith({
  "pcu.cfg": "pcu\n pcu-socket pcu\n",
  "bts.cfg": nanoBtsConfig("DCS1800", AIR_OVER_THE_CABLE),
});
const program = [process.execPath, standIn("nanobts.ts"), DEVICE, join(folder, "bts.cfg")];
const device = background([...ON_DEVICE, "env", "--chdir", folder, ...program]);
await device.prints("listening");

const onStrip = (strip, type = "nanobts") => ({
  type,
  trx_list: [{ addr: DEVICE, power_supply: { type: "intellinet", device: strip, port: 2 } }],
});

async function eventsOfARun(bts) {
  device.lines.length = 0;
  const run = await runWith(bts, ["cell:nanobts", "-t", "=up"]).ended();
  assert.equal(run.outcome, "Passed", run.all);
  assert.ok(!readFileSync(join(run.folder, "up.ts/capture.pcap")).includes("HTTP/1"));
  const [, bsc] = /ipa bind (\S+)/.exec(run.read("up.ts/osmo-bsc_10.9.0.6/osmo-bsc.cfg"));
  return device.lines.map((line) => line.replace(bsc, "BSC"));
}

test("power-cycles a new nanoBTS, sets its unit id and BSC, and switches it off afterwards", async () => {
  const events = await eventsOfARun(onStrip(DEVICE));
  const configured = ["stored 7/0/0 192.0.2.1", "stored 7/0/0 BSC", "restart"];
  assert.deepEqual(events, ["off", "on", ...configured, "refused", "off"]);
});

longTest(
  "does not rewrite or restart one that is set up already, and waits its turn to find it",
  async () => {
    // As abisip-find does for another unit, until a while after this one has booted.
    const other = createSocket("udp4").bind(3006, "10.9.0.1");
    device.lines.length = 0;
    void device.prints("on").then(() => setTimeout(() => other.close(), 3000));
    assert.deepEqual(await eventsOfARun(onStrip(DEVICE, "ipa-nanobts")), [
      "off",
      "on",
      "refused",
      "off",
    ]);
  },
);

test("a power strip that does not answer is a lab error of the BTS", async () => {
  const run = await runWith(onStrip(`${DEVICE}:81`), ["cell", "-t", "=up"]).ended();
  assert.deepEqual([run.outcome, run.faults[0]?.deviceId], ["Errored", `ip:${DEVICE}`]);
  assert.match(run.message, /cannot switch port 2 off: .*ECONNREFUSED/);
});

test("timeslots that a nanoBTS cannot have are refused before it is switched on", async () => {
  device.lines.length = 0;
  const [trx] = onStrip(DEVICE).trx_list;
  const timeslot_list = [{}, { phys_chan_config: "PDCH" }];
  const run = await runWith({ type: "nanobts", trx_list: [{ ...trx, timeslot_list }] }, [
    "cell",
    "-t",
    "=up",
  ]).ended();
  assert.deepEqual([run.outcome, run.faults, device.lines], ["Errored", [], []]);
  assert.match(run.message, /cannot have PDCH on timeslot 1 of TRX 0/);
});

test("so is a dynamic timeslot of Osmocom's kind that a test sets", async () => {
  device.lines.length = 0;
  const files = {
    "suites/cell/t.ts": testFile(`const bts = await lab.bts();
      await bts.setTimeslot(0, 2, "TCH/F_TCH/H_PDCH");
      await lab.startNetwork({ bts: [bts] });`),
  };
  const run = await runWith(onStrip(DEVICE), ["cell", "-t", "=t"], { files }).ended();
  assert.deepEqual([run.outcome, run.faults, device.lines], ["Errored", [], []], run.all);
  assert.match(run.message, /a nanoBTS has no dynamic timeslots of the kind TCH\/F_TCH\/H_PDCH/);
});

longTest(
  "a nanoBTS is told of the SGSN and brings its own PCU, so the runner starts none",
  async () => {
    const socket = join(folder, "pcu");
    const pcu = `until [ -S ${socket} ]; do sleep 0.1; done; exec osmo-pcu -c pcu.cfg`;
    rmSync(socket, { force: true });
    background([...ON_DEVICE, "env", "--chdir", folder, "sh", "-c", pcu]);
    await bridgeTheAir();
    const files = { "suites/packets/t.ts": PING_WITHOUT_KEYS };
    const run = await runWith(onStrip(DEVICE), ["packets"], { files }).ended();
    assert.equal(run.outcome, "Passed", run.all);
    assert.ok(run.programs.every(({ name }) => name !== "osmo-pcu"));
    assert.match(run.read("t.ts/osmo-bsc_10.9.0.6/osmo-bsc.cfg"), /local udp port 23020\n/);
  },
);

test("an outlet that cannot be switched off afterwards is a lab error of the BTS", async (t) => {
  let state = "off";
  const strip = createServer(({ url }, response) => {
    if (url.includes("op=0")) state = "on";
    if (url.includes("op=1") && state === "on") return response.destroy();
    return response.end(`<outletStat1>${state}</outletStat1>`);
  }).listen(8080, "127.0.0.1");
  t.after(() => strip.close());
  const power_supply = { type: "intellinet", device: "127.0.0.1:8080", port: 2 };
  const bts = {
    type: "osmo-bts-trx",
    addr: LOCAL,
    osmo_trx: { trx_ip: DEVICE },
    trx_list: [{ power_supply }],
  };
  await startExternal(t, DEVICE, ON_DEVICE);
  const run = await runWith(bts, ["cell", "-t", "=up"]).ended();
  assert.deepEqual([run.outcome, run.faults.length], ["Errored", 1], run.all);
  assert.match(run.message, /cannot switch port 2 off/);
});

test("a nanoBTS says that it has no VTY or log", async () => {
  const body = `const bts = await lab.bts();
    await assert.rejects(bts.vty("show version"), /is a nanoBTS, .* no VTY or log/);
    await assert.rejects(bts.waitForLog("up"), /is a nanoBTS, .* no VTY or log/);`;
  const files = { "suites/cell/t.ts": testFile(body) };
  const run = await runWith(onStrip(DEVICE), ["cell:nanobts", "-t", "=t"], { files }).ended();
  assert.equal(run.outcome, "Passed", run.all);
});
