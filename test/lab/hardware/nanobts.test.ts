import { AIR_OVER_THE_CABLE, background, DEVICE, ON_DEVICE, runWith, standIn } from "./rig.ts";
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { folderWith } from "../../support/files.ts";

const folder = folderWith({
  "bts.cfg": [
    ["phy 0", ...AIR_OVER_THE_CABLE, " instance 0"],
    [
      "bts 0",
      " band DCS1800",
      " ipa unit-id UNIT",
      " oml remote-ip BSC",
      " pcu-socket /proc/self/cwd/pcu",
    ],
    [" trx 0", "  phy 0 instance 0", ""],
  ]
    .flat()
    .join("\n"),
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
  const [, bsc] = /ipa bind (\S+)/.exec(run.read("up.ts/osmo-bsc_10.9.0.6/osmo-bsc.cfg"));
  return device.lines.map((line) => line.replace(bsc, "BSC"));
}

test("power-cycles a new nanoBTS, sets its unit id and BSC, and switches it off afterwards", async () => {
  const events = await eventsOfARun(onStrip(DEVICE));
  const configured = ["stored 7/0/0 192.0.2.1", "stored 7/0/0 BSC", "restart"];
  assert.deepEqual(events, ["off", "on", ...configured, "off"]);
});

test("does not rewrite or restart one that is set up already", async () => {
  assert.deepEqual(await eventsOfARun(onStrip(DEVICE, "ipa-nanobts")), ["off", "on", "off"]);
});

test("a power strip that does not answer is a lab error of the BTS", async () => {
  const run = await runWith(onStrip(`${DEVICE}:81`), ["cell", "-t", "=up"]).ended();
  assert.deepEqual([run.outcome, run.faults[0]?.deviceId], ["Errored", `ip:${DEVICE}`]);
  assert.match(run.message, /cannot switch port 2 off: .*ECONNREFUSED/);
});
