import assert from "node:assert/strict";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { execa } from "execa";
import { packagePath } from "../../../core/package-files.ts";
import { processes } from "../../support/background.ts";
import { longTest } from "../../support/long.ts";
import { PING_WITHOUT_KEYS } from "../../support/packet-run.ts";
import { trialWith } from "../../support/trial.ts";
import { decode, testFile } from "../../support/virtual-run.ts";
import { setCable } from "./cable.ts";
import { AIR_OVER_THE_CABLE, bridgeTheAir, DEVICE, ON_DEVICE, runWith, SSH_HOST } from "./rig.ts";
import { startSshd } from "./sshd.ts";
import {
  DSP,
  onBoardProgram,
  packageOf,
  SYSMO_FILES,
  withoutAskingForGprs,
} from "./stand-ins/programs.ts";

const [LOCKED, UNLOCKED] = [1, 2];
const BTS = { type: "osmo-bts-sysmo", addr: DEVICE, direct_pcu: true };
const BINARY = onBoardProgram(AIR_OVER_THE_CABLE);
const buildOf = (content, name = "osmo-bts-sysmo") => trialWith(packageOf(name, content));
const trial = buildOf(BINARY);
const sshd = await startSshd(SSH_HOST, "root", SYSMO_FILES, { dropbear: true });
const dsp = () => readFileSync(join(sshd.root, DSP), "utf8");
await bridgeTheAir();

const radios = () => processes(/^osmo-bts-virtual /);
const onAir = async () => {
  const run = runWith(BTS, ["cell", "-t", "stays", trial], sshd);
  await run.prints("on the air");
  assert.equal(radios().length, 1);
  return run;
};

test("copies the build, reloads the firmware and delivers an SMS", async () => {
  const run = await runWith(BTS, ["sms:sysmo", "-t", "=deliver", trial], sshd).ended();
  assert.equal(run.outcome, "Passed", run.all);
  assert.match(
    run.read(`deliver.ts/osmo-bts-sysmo_${DEVICE}/osmo-bts-sysmo.log`),
    /arguments: -c \S+\.cfg -M; libraries: \S+\/lib; firmware: FPGA DSP/,
  );
  const { path, version } = run.programs.find(({ name }) => name === "osmo-bts-sysmo");
  assert.equal(readFileSync(join(sshd.root, "home", path.split(":")[1]), "utf8"), BINARY);
  assert.match(version, /^\d/);
  assert.deepEqual([radios(), dsp()], [[], "DSP"]);
  // Each ICMP error would have cost the BTS a frame of its GSMTAP.
  const snmp = await execa(ON_DEVICE[0], [...ON_DEVICE.slice(1), "cat", "/proc/net/snmp"]);
  const [names, counts] = snmp.stdout.match(/^Icmp: .*/gm).map((line) => line.split(" "));
  assert.equal(counts[names.indexOf("InDestUnreachs")], "0");

  const capture = join(run.folder, "deliver.ts/capture.pcap");
  const confirmed = "gsm_abis_oml.fom.msg_type == 0x6a && gsm_abis_oml.fom.obj_class == 2";
  const states = await decode(capture, confirmed, ["gsm_abis_oml.fom.attr.adm_state"]);
  assert.deepEqual(states.slice(-2).flat().map(Number), [UNLOCKED, LOCKED]);
  const air = await decode(capture, `gsmtap && gsm_a.dtap && ip.src == ${DEVICE}`, [
    "gsmtap.uplink",
  ]);
  assert.deepEqual(new Set(air.flat()), new Set(["0", "1"]));
});

test("runs an OC-2G in the same way, without the firmware, and again after a stop", async () => {
  const bts = { ...BTS, type: "osmo-bts-oc2g" };
  const files = {
    "suites/cell/again.ts": testFile(`const { cells: [bts], bsc } = await lab.startNetwork();
      await bts.stop();
      await bts.start();
      await bsc.waitForBts(bts);
      assert.match(String(await bsc.vty("show running-config")), /rf_locked 0/);`),
  };
  const build = buildOf(BINARY, "osmo-bts-oc2g");
  const run = await runWith(bts, ["cell:oc2g", "-t", "again", build], { ...sshd, files }).ended();
  assert.equal(run.outcome, "Passed", run.all);
  const folder = `again.ts/osmo-bts-oc2g_${DEVICE}`;
  assert.match(run.read(`${folder}/osmo-bts-oc2g.cfg`), /instance 0\n  trx-calibration-path \/mnt/);
  assert.match(run.read(`${folder}/osmo-bts-oc2g.log`), /arguments: -c \S+\.cfg -M;/);
  assert.deepEqual([radios(), dsp()], [[], "in use"]);
});

test("refuses a wrong host key, and does not blame the device", async () => {
  const run = await runWith(BTS, ["cell", "-t", "up", trial], {
    env: sshd.envWithWrongHostKey,
  }).ended();
  assert.deepEqual([run.outcome, run.faults], ["Errored", []]);
  assert.match(run.message, /Host key verification failed/);
});

test("nor does it blame the device if the two have no algorithm in common", async () => {
  const config = join(sshd.env.GSMLAB_SSH_DIR, "config");
  writeFileSync(config, "HostKeyAlgorithms ecdsa-sha2-nistp521\n");
  const run = await runWith(BTS, ["cell", "-t", "up", trial], sshd)
    .ended()
    .finally(() => rmSync(config));
  assert.deepEqual([run.outcome, run.faults], ["Errored", []]);
  assert.match(run.message, /Unable to negotiate/);
});

test("a BTS that cannot be reached is a lab error of that device", async () => {
  const run = await runWith({ ...BTS, addr: "10.9.0.201" }, ["cell", "-t", "up"], sshd).ended();
  assert.deepEqual([run.outcome, run.faults[0].deviceId], ["Errored", "ip:10.9.0.201"]);
});

longTest(
  "a build that crashes on the BTS fails the test, and is no fault of the device",
  async () => {
    for (const [ending, status] of Object.entries({ "exit 255": 254, "kill -ABRT $$": 134 })) {
      const broken = buildOf(`#!/bin/sh\necho boom; ${ending}\n`);
      const run = await runWith(BTS, ["cell", "-t", "up", broken], sshd).ended();
      assert.deepEqual([run.outcome, run.faults], ["Failed", []], run.all);
      assert.match(run.tests[1].failure.message, new RegExp(`status ${status}.*boom`, "s"));
    }
  },
);

test("the radio is off before a runner that got SIGKILL gives the BTS back", async () => {
  const run = await onAir();
  process.kill(Number(processes(/runner-main/)[0]), "SIGKILL");
  await run.command;
  assert.deepEqual([radios(), dsp()], [[], "DSP"]);
});

test("the radio is off before a run whose link has dropped gives the BTS back", async (t) => {
  const run = await onAir();
  await setCable("down");
  t.after(() => setCable("up"));
  const { outcome, faults } = await run.ended();
  assert.deepEqual([outcome, faults[0]?.deviceId, radios()], ["Errored", `ip:${DEVICE}`, []]);
});

longTest("runs the build's PCU on the BTS, and a ping passes through it", async () => {
  const pcu =
    '#!/bin/sh\n[ "$1" = --version ] || echo "on $(cat /dev/dspdl_*)"\nexec osmo-pcu "$@"\n';
  const build = trialWith({
    ...packageOf("osmo-bts-sysmo", BINARY),
    ...packageOf("osmo-pcu-sysmo", pcu, "osmo-pcu"),
  });
  const template = readFileSync(packagePath("templates/osmo-bsc.cfg.njk"), "utf8");
  const files = {
    "paths.conf": "state_dir: state\ntemplates_dir: templates",
    "templates/osmo-bsc.cfg.njk": withoutAskingForGprs(template),
    "suites/packets/t.ts": PING_WITHOUT_KEYS,
  };
  const run = await runWith(BTS, ["packets", build], { ...sshd, files }).ended();
  assert.equal(run.outcome, "Passed", run.all);
  assert.match(run.read(`t.ts/osmo-pcu_${DEVICE}/osmo-pcu.log`), /^on in use$/m);
  assert.match(run.read(`t.ts/osmo-pcu_${DEVICE}/osmo-pcu.log`), /Available via telnet 127\./);
  assert.match(run.programs.find(({ name }) => name === "osmo-pcu").path, /^root@/);
  assert.doesNotMatch(run.notes.join(), /osmo-pcu/);
  assert.deepEqual(processes(/^osmo-pcu /), []);
  const capture = join(run.folder, "t.ts/capture.pcap");
  const air = await decode(capture, `gsm_rlcmac && ip.src == ${DEVICE}`, ["gsmtap.uplink"]);
  assert.deepEqual(new Set(air.flat()), new Set(["0", "1"]));
  assert.deepEqual(await decode(capture, "_ws.malformed"), []);
});
