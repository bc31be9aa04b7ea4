import assert from "node:assert/strict";
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { processes } from "../../support/background.ts";
import { folderWith } from "../../support/files.ts";
import { longTest } from "../../support/long.ts";
import { trialWith } from "../../support/trial.ts";
import { ARFCN, DEVICE, LOCAL, runWith, SSH_HOST, startExternal } from "./rig.ts";
import { startSshd } from "./sshd.ts";
import { packageOf, TRANSCEIVER_PROGRAM } from "./stand-ins/programs.ts";

const BTS = { type: "osmo-bts-trx", addr: LOCAL };
const trial = trialWith(packageOf("osmo-trx", TRANSCEIVER_PROGRAM, "osmo-trx-uhd"));
const transceivers = () => processes(/transceiver\.ts/);

async function bringUp(bts, spec, options) {
  const build = (bts.osmo_trx ?? bts).launch_trx ? [trial] : [];
  const run = await runWith({ ...BTS, ...bts }, [spec, "-t", "=up", ...build], options).ended();
  assert.equal(run.outcome, "Passed", run.all);
  const { show } = run.tests.find(({ name }) => name === "up.ts").kpis;
  assert.match(show, /OML Link state: connected/);
  return { ...run, show, carriers: show.match(/RSL State: connected/g).length };
}

test("starts a local transceiver with a channel for each TRX, each on its ARFCN", async () => {
  const osmo_trx = { launch_trx: true, max_trxd_version: 0 };
  const run = await bringUp({ osmo_trx, trx_list: [{}, {}] }, "cell");
  assert.equal(run.carriers, 2);
  const log = run.read(`up.ts/osmo-trx-uhd_${LOCAL}/osmo-trx-uhd.log`);
  const downlinkKhz = (arfcn) => 1_805_200 + 200 * (arfcn - 512);
  assert.match(log, new RegExp(`channel 0: TXTUNE ${downlinkKhz(ARFCN)}`));
  assert.match(log, new RegExp(`channel 1: TXTUNE ${downlinkKhz(ARFCN + 2)}`));
  assert.deepEqual(transceivers(), []);
});

test("starts a remote transceiver over ssh, with Osmocom's dynamic timeslots", async (t) => {
  const sshd = await startSshd(SSH_HOST, "jenkins");
  t.after(sshd.stop);
  const osmo_trx = { launch_trx: true, remote_user: "jenkins", trx_ip: DEVICE };
  const run = await bringUp({ osmo_trx }, "cell:trx+dyn_ts", sshd);
  assert.match(run.show, /phys cfg (TCH\/F_TCH\/H_(SDCCH8_)?PDCH|DYNAMIC\/OSMOCOM)/);
  assert.match(run.programs.find(({ name }) => name === "osmo-trx-uhd").path, /^jenkins@/);
  assert.deepEqual(transceivers(), []);
});

test("uses an external transceiver, with ip.access's dynamic timeslots, and powers it down", async (t) => {
  const external = await startExternal(t, "10.9.0.8");
  const run = await bringUp({ trx_remote_ip: "10.9.0.8" }, "cell:trx+dyn_ts_ipa");
  assert.match(run.show, /phys cfg (TCH\/F_PDCH|DYNAMIC\/IPACCESS)/);
  assert.match(
    external.lines.findLast((line) => line.includes("POWERO")),
    /POWEROFF/,
  );
  assert.equal(transceivers().length, 1, external.lines.at(-1));
  assert.ok(external.lines.includes("channel 0: SETRXGAIN 50"), external.lines.join("\n"));
  assert.match(run.show, /MS Max power: 33 dBm/);
});

longTest(
  "a silent transceiver, or an address that the node lacks, is the device's fault",
  async () => {
    for (const [bts, message] of [
      [{ ...BTS, trx_remote_ip: DEVICE }, /for its transceiver at 10\.9\.0\.200 to answer/],
      [{ ...BTS, addr: "10.9.0.99" }, /10\.9\.0\.99 is not on this node/],
      [{ type: "osmo-bts-virtual", addr: "10.9.0.99" }, /10\.9\.0\.99 is not on this node/],
    ]) {
      const run = await runWith(bts, ["cell", "-t", "=up"]).ended();
      assert.deepEqual([run.outcome, run.faults[0]?.deviceId], ["Errored", `ip:${bts.addr}`]);
      assert.match(run.message, message);
    }
  },
);

test("the real osmo-trx takes its config, and finding no radio is the device's fault", async () => {
  const channels = [{ rx_path: "LNAW", tx_path: "BAND2" }];
  const settings = {
    clock_reference: "gspdo",
    multi_arfcn: true,
    dev_args: "serial=1,a=b",
    channels,
  };
  const osmo_trx = { launch_trx: true, type: "lms", ...settings };
  const run = await runWith({ ...BTS, osmo_trx, trx_list: [{}, {}] }, [
    "cell",
    "-t",
    "=up",
  ]).ended();
  assert.deepEqual([run.outcome, run.faults[0]?.deviceId], ["Errored", `ip:${LOCAL}`]);
  const log = run.read(`up.ts/osmo-trx-lms_${LOCAL}/osmo-trx-lms.log`);
  assert.match(log, /Failed to create radio device/);
});

test("power-cycles through a sispm strip that is busy at first, and leaves it off", async () => {
  const bin = folderWith({
    sispmctl: `#!/bin/sh
      [ -e "$0.log" ] || { : >"$0.log"; echo "Device or resource busy"; exit 1; }
      echo "$*" >>"$0.log"
      [ "$4" = -o ] && echo on || echo off`,
  });
  chmodSync(join(bin, "sispmctl"), 0o755);
  const trx_list = [{ power_supply: { type: "sispm", device: "01:02:03:04:05", port: 3 } }];
  await bringUp({ launch_trx: true, trx_list }, "cell", {
    env: { PATH: `${bin}:${process.env.PATH}` },
  });
  assert.deepEqual(
    readFileSync(join(bin, "sispmctl.log"), "utf8").trim().split("\n"),
    ["-f", "-o", "-f"].map((flag) => `-q -D 01:02:03:04:05 ${flag} 3 -g 3`),
  );
});
