import { AIR_OVER_THE_CABLE, bridgeTheAir, DEVICE, processes, runWith, setCable } from "./rig.ts";
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { eventually } from "../../support/eventually.ts";
import { archive, trialWith } from "../../support/trial.ts";
import { startSshd } from "./sshd.ts";

const BTS = { type: "osmo-bts-sysmo", addr: DEVICE, direct_pcu: true };
// It ignores SIGTERM, as a BTS does while it ramps down.
const BINARY = `#!/bin/sh
[ "$1" = --version ] && exec osmo-bts-virtual --version
echo "arguments: $*; libraries: $LD_LIBRARY_PATH; firmware: $(cat /dev/fpgadl_par0 /dev/dspdl_*)"
sed 's/^phy 0$/&\\n${AIR_OVER_THE_CABLE.join("\\n")}/' "$2" >/tmp/virtual.cfg
trap '' TERM
osmo-bts-virtual -c /tmp/virtual.cfg
`;
const trial = trialWith({
  "osmo-bts-sysmo.1.tgz": archive([{ path: "bin/osmo-bts-sysmo", content: BINARY }]),
});
const sshd = await startSshd("root", {
  "lib/firmware/sysmobts-v2.bit": "FPGA ",
  "lib/firmware/sysmobts-v2.out": "DSP",
  "dev/fpgadl_par0": "",
  "dev/dspdl_dm644x_0": "",
});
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
  assert.deepEqual(radios(), []);
});

test("refuses a wrong host key, and does not blame the device", async () => {
  const run = await runWith(BTS, ["cell", "-t", "up", trial], {
    env: sshd.envWithWrongHostKey,
  }).ended();
  assert.deepEqual([run.outcome, run.faults], ["Errored", []]);
  assert.match(run.message, /Host key verification failed/);
});

test("a BTS that cannot be reached is a lab error of that device", async () => {
  const run = await runWith({ ...BTS, addr: "10.9.0.201" }, ["cell", "-t", "up"], sshd).ended();
  assert.deepEqual([run.outcome, run.faults[0].deviceId], ["Errored", "ip:10.9.0.201"]);
});

test("a build that crashes on the BTS fails the test, and is no fault of the device", async () => {
  const crash = { path: "bin/osmo-bts-sysmo", content: "#!/bin/sh\necho boom; exit 255\n" };
  const broken = trialWith({ "osmo-bts-sysmo.1.tgz": archive([crash]) });
  const run = await runWith(BTS, ["cell", "-t", "up", broken], sshd).ended();
  assert.deepEqual([run.outcome, run.faults], ["Failed", []]);
  assert.match(run.tests[1].failure.message, /boom/);
});

test("the radio goes off when the runner gets SIGKILL", async () => {
  const run = await onAir();
  process.kill(Number(processes(/session-main/)[0]), "SIGKILL");
  await eventually("the radio to go off", () => radios().length === 0);
  await run.command;
});

test("the radio is off before a run whose link has dropped gives the BTS back", async (t) => {
  const run = await onAir();
  await setCable("down");
  t.after(() => setCable("up"));
  const { outcome, faults } = await run.ended();
  assert.deepEqual([outcome, faults[0]?.deviceId, radios()], ["Errored", `ip:${DEVICE}`, []]);
});
