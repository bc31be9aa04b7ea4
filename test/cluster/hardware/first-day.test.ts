// From a node that lacks nearly everything to an SMS, by the remedies of `doctor --cluster`.
import "./on-the-node.ts";
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { LABELS } from "../../../core/cluster/names.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { startDevices, TRIAL } from "./devices.ts";
import {
  btsOf,
  importPool,
  install,
  POOL,
  SIMS,
  SSH_CONFIG,
  sshSecret,
  WITH_STAND_INS,
} from "./example.ts";
import { startModems } from "./modems.ts";

const [lab, devices, modems] = await Promise.all([install(TRIAL), startDevices(), startModems()]);

/** There are just these faults, in this order, each with its remedy. */
async function doctorFinds(...expected: RegExp[]) {
  const { stdout, stderr, exitCode } = await lab.gsmlab("doctor", "--cluster");
  const faults = [...stdout.matchAll(/^fault +(.*)\n +to mend it: (.*)/gm)];
  assert.equal(faults.length, expected.length, stdout + stderr);
  for (const [index, [, text, remedy]] of faults.entries())
    assert.match(`${text} => ${remedy}`, expected[index]);
  assert.equal(exitCode, expected.length > 0 ? 1 : 0, stderr);
  return stdout;
}

test("doctor names what a new node lacks, and how to mend each", async () => {
  await importPool(lab, POOL.bts);
  await doctorFinds(
    /offers no example.org\/limesdr => .*device plugin/,
    /192.168.50.20 is not on this node => ip address add 192.168.50.20\/24/,
    /192.168.50.22 is not on this node => ip address add/,
    /there is no eth2 \(octphy\) => set net_device to one of: .*cable/,
    /Cannot read the ssh key.* => .*runner\.sshSecret/,
    /left.* => put the Ki under the key left of the Secret sims/,
    /right.* => put the Ki under the key right of the Secret sims/,
    /D-Bus.* => on the node: useradd -r -u 10001/,
  );
});

test("and then what those faults have hidden", async () => {
  await importPool(lab, WITH_STAND_INS);
  const known_hosts = devices.ssh.known_hosts.replace(/^192.168.50.102 .*\n/m, "");
  await lab.apply(SIMS, sshSecret({ ...devices.ssh, known_hosts }));
  await modems.addUser();
  await doctorFinds(
    /ssh to usrp .*Host key verification failed.* => .*ssh-keyscan 192.168.50.102/,
    /ssh to oc2g .*Unable to negotiate.* => add "HostKeyAlgorithms \+ssh-rsa"/,
    /D-Bus policy.* => install examples\/node\/gsmlab-dbus-policy.conf/,
  );
});

test("a sysmoBTS then delivers an SMS, while doctor finds nothing and disturbs nothing", async () => {
  await lab.apply(sshSecret({ ...devices.ssh, config: SSH_CONFIG }));
  await modems.installPolicy();
  await lab.start("sms", {
    suite: "sms",
    scenarios: ["sysmo"],
    tests: ["=deliver"],
    trial: "build",
  });
  await lab.until("sms", () => devices.onTheAir().length > 0);
  const findings = await doctorFinds();
  for (const checked of [
    "ssh to sysmo",
    "ssh to oc2g",
    "the power strip",
    "modem left",
    "namespaces for",
  ])
    assert.match(findings, new RegExp(`^ok +${checked}`, "m"));

  const { status } = await lab.ends("sms", "Passed");
  assert.deepEqual([status.attempt, devices.onTheAir()], [1, []]);
  assert.deepEqual(devices.nanoBts.lines, ["listening"]);
  const log = `deliver.ts/osmo-bts-sysmo_${btsOf("sysmo").addr}/osmo-bts-sysmo.log`;
  assert.match(readFileSync(join(await lab.download("sms"), log), "utf8"), /firmware: FPGA DSP/);
  const pods = () => lab.api.list(KINDS.pod, { labelSelector: LABELS.doctor });
  await eventually("doctor's pods to go", async () => (await pods()).items.length === 0, 30);
});
