// TestRuns on the example lab, once it is set up.
import "./on-the-node.ts";
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { packagePath } from "../../../core/package-files.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { setCable } from "../../lab/hardware/cable.ts";
import { withoutAskingForGprs } from "../../lab/hardware/stand-ins/programs.ts";
import { plugIn } from "../../lab/packet/modem-stand-in.ts";
import { packetConf, packetTest } from "../../support/packet-run.ts";
import { fault } from "../support/cluster.ts";
import { content } from "../support/tiny-suites.ts";
import { startDevices, TRIAL } from "./devices.ts";
import {
  btsOf,
  importPool,
  install,
  IS_UP,
  on,
  SIMS,
  SSH_CONFIG,
  sshSecret,
  WITH_STAND_INS,
} from "./example.ts";
import { MODEMS, startModems } from "./modems.ts";
import { LAB_NODE } from "./on-the-node.ts";

const [lab, devices, modems] = await Promise.all([install(TRIAL), startDevices(), startModems()]);
await modems.addUser();
await modems.installPolicy();
await lab.apply(SIMS, sshSecret({ ...devices.ssh, config: SSH_CONFIG }));
await importPool(lab, WITH_STAND_INS);

/** Resolves with the run's `result.json`. */
async function passes(name, spec) {
  await lab.submit(name, spec);
  const { status } = await lab.ends(name, "Passed");
  assert.deepEqual([status.attempt, devices.onTheAir()], [1, []]);
  return JSON.parse(readFileSync(join(await lab.download(name), "result.json"), "utf8"));
}
const pathOf = ({ programs }, program) => programs.find(({ name }) => name === program).path;

// First, because ofono names a new interface each time that a phone is switched on.
test("a modem's own interface, with an MTU of 1400, carries a full-size ping and TCP", async (t) => {
  const bsc = readFileSync(packagePath("templates/osmo-bsc.cfg.njk"), "utf8");
  const templates = content("templates", "gprs", { "osmo-bsc.cfg.njk": withoutAskingForGprs(bsc) });
  await lab.api.create(KINDS.configMap, templates);
  t.after(() => lab.kubectl("delete", "configmap", templates.metadata.name));
  const body = `await phone.ping(internet, { bytes: 1472, count: 1 });
    for (const direction of ["up", "down"])
      kpi(direction, (await phone.iperf3({ direction, protocol: "tcp", seconds: 8 })).bitsPerSecond);
    kpi("link", (await phone.run(["ip", "link", "show", "dummy0"])).stdout);`;
  const files = { "suite.conf": JSON.stringify(packetConf()), "t.ts": packetTest(body) };
  await lab.api.create(KINDS.configMap, content("suite", "packets", files));
  const { serveContext, unplug } = await plugIn(modems.firmwareBus);
  t.after(unplug);

  const [{ tests, notes }] = await Promise.all([
    passes("packets", { suite: "packets", scenarios: ["sysmo"], trial: "build" }),
    serveContext(MODEMS[0].path),
  ]);
  const { link, up, down } = tests[0].kpis;
  assert.match(link, /mtu 1400 .*link\/ether/s);
  assert.ok(up > 0 && down > 0, `${up} bit/s up, ${down} down`);
  assert.doesNotMatch(notes.join(), /lost packets/);
});

test("an OC-2G comes up, behind a server that needs the guide's ssh config", async () => {
  const result = await passes("oc2g", on("oc2g", "up"));
  assert.match(pathOf(result, "osmo-bts-oc2g"), /^root@192.168.50.104:gsmlab\//);
});

test("a nanoBTS is switched on, set up and switched off", async () => {
  await passes("nano", on("nano", "up"));
  assert.match(devices.nanoBts.lines.join(), /^listening,off,on,stored 15\/0\/0 .*,restart,off$/);
});

test("an osmo-trx is started over ssh", async () => {
  const result = await passes("usrp", on("usrp", "up"));
  assert.match(pathOf(result, "osmo-trx-uhd"), /^radio@192.168.50.102:gsmlab\//);
});

test("a call is judged by its RTP", async () => {
  const spec = {
    suite: "voice",
    scenarios: ["sysmo"],
    tests: ["=caller_hangs_up"],
    trial: "build",
  };
  const { tests } = await passes("call", spec);
  const { kpis } = tests.find(({ outcome }) => outcome === "passed");
  assert.deepEqual([kpis.speech_judged_by, kpis.speech_frames_heard > 50], ["rtp", true]);
});

describe("a remote radio has stopped before the next run gets it", () => {
  const ENDS = {
    "is killed": ["Errored", /SIGKILL/, (_, run) => lab.signal(run.status.pod, "KILL")],
    "is cancelled": ["Cancelled", /./, (_, run) => lab.cancel(run.metadata.name)],
    "is cut off from the API server": [
      "Errored",
      /lost its lease/,
      (t) => (t.after(() => fault("reconnect-runners", LAB_NODE)), fault("cut-runners", LAB_NODE)),
    ],
    "is cut off from the radio": [
      "Errored",
      /lost its link/,
      (t) => (t.after(() => setCable("up")), setCable("down")),
    ],
  };
  for (const [index, [how, [phase, message, end]]] of Object.entries(ENDS).entries()) {
    test(`when its pod ${how}`, async (t) => {
      const [name, heir] = [`holder-${index}`, `heir-${index}`];
      const run = await lab.start(name, on("sysmo", "stays"));
      await lab.exec(run.status.pod, `until [ -e ${IS_UP} ]; do sleep 0.2; done`);
      await lab.submit(heir, on("sysmo", "idle"));
      await lab.waiting(heir, /./);
      assert.deepEqual(devices.onTheAir(), ["a program", "the DSP"]);

      await end(t, run);
      await lab.until(heir, ({ status }) => status.attempt === 1);
      assert.deepEqual(devices.onTheAir(), []);
      await lab.ends(name, phase, message);
    });
  }
});

test("a device that does not answer is retried elsewhere, and quarantined", async () => {
  const silent = { ...btsOf("sysmo"), label: "silent", addr: "192.168.50.105", ipa_unit_id: 17 };
  await importPool(lab, [silent, ...WITH_STAND_INS]);
  const btsIn = ({ resources }) => resources.find(({ kind }) => kind === "bts").label;
  await lab.submit("retried", { ...on("any", "up"), scenarios: ["sysmo"] });
  const { status } = await lab.ends("retried", "Passed");
  assert.deepEqual([...status.retries, status].map(btsIn), ["silent", "sysmo"]);

  // With a trial, only a pass elsewhere would tell that the device is to blame.
  for (const name of ["second", "third"]) {
    await lab.submit(name, { ...on("silent", "up"), trial: undefined });
    await lab.ends(name, "Errored", /silent .*cannot be reached/);
  }
  await lab.event("DeviceQuarantined", /192.168.50.105.*after 3 lab errors/);
  await lab.submit("waits", on("silent", "up"));
  await lab.waiting("waits", /"silent" is quarantined/);
  const { stdout } = await lab.gsmlab("doctor", "--cluster", "--node", LAB_NODE);
  assert.match(stdout, /^fault +silent .* cannot be reached.*\n.*check its power/m);
});
