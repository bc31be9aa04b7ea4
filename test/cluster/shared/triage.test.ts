// Two nights: all pass in the first, and each suite fails in the second for a reason of its own.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { LABELS } from "../../../core/cluster/names.ts";
import { MOUNTS } from "../../../core/cluster/runner-protocol.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { chatMessages, startChat } from "../support/chat.ts";
import { Installation } from "../support/installation.ts";
import { publishHistory, startShell } from "../support/shell.ts";
import { suite } from "../support/tiny-suites.ts";

const volume = {
  hostPath: { path: `/var/lib/gsmlab-test-triage-${process.pid}`, type: "DirectoryOrCreate" },
};
const lab = await Installation.create("triage", {
  values: { trials: { volume } },
  prepare: startChat,
});
const shell = await startShell(lab, volume, "/trials");
after(() => shell("rm -rf /trials/*").finally(() => lab.remove()));

await publishHistory(shell, "/trials", { 9: "good", 10: "bad", 11: "bad" });

/** Whether a file that the runner was given has that text. */
const given = (file: string, text: string) =>
  `/${text}/.test(process.getBuiltinModule("fs").readFileSync("${MOUNTS.run}/${file}", "utf8"))`;
const HLR_IS_BROKEN = `const hlr = await lab.hlr(); await hlr.start();
  if ((await hlr.grepLog("broken")).length > 0) throw new Error("broken");`;
const FAILS_IF = {
  flaky: `!${given("brief.json", "-triage-")}`,
  device: given("plan.json", "127.9.0.1"),
  weather: "true",
  unsure: "true",
};
const suiteOf = (label: string, body: string) =>
  suite(label, { resources: { ip_address: [{ label }] } }, { "a.ts": body });
await lab.addDevices("device", "device", "hlr", "flaky", "weather", "unsure", "only");
await lab.addDevices({ label: "hlr", disabled: "for repair" });
await lab.api.create(KINDS.configMap, suiteOf("hlr", HLR_IS_BROKEN));
for (const name of Object.keys(FAILS_IF)) await lab.api.create(KINDS.configMap, suiteOf(name, ""));

const SCHEDULES = {
  nightly: {
    suites: ["hlr", "flaky", "device", "weather"],
    trial: "latest",
    triage: {},
    webhook: { secretName: "chat" },
  },
  brief: { suites: ["unsure"], triage: { maxRuns: 1 } },
};
for (const [name, spec] of Object.entries(SCHEDULES))
  await lab.api.create(KINDS.testSchedule, {
    metadata: { name },
    spec: { schedule: "@yearly", ...spec },
  });

async function night(name: string) {
  const slot = await lab.trigger(name);
  return { slot, ...(await lab.scheduleStatus(name, ({ lastSlot }) => lastSlot === slot)) };
}

const followUps = () =>
  lab.history.runs.values().filter(({ metadata }) => metadata.labels?.[LABELS.triage]);

/** Resolves with the finding about a run, when each of its follow-ups has ended. */
async function finding(schedule: string, run: string) {
  const find = ({ triage }) => triage.find((each) => each.run === run && each.label);
  return find(await lab.scheduleStatus(schedule, find, 600));
}

await shell("ln -sfn build-9 /trials/latest");
const good = await Promise.all(["nightly", "brief"].map(night));
assert.deepEqual(
  good.map(({ lastResult }) => lastResult),
  ["4/4 passed", "1/1 passed"],
);
await shell("ln -sfn build-11 /trials/latest");
for (const [name, condition] of Object.entries(FAILS_IF)) {
  const { metadata, data } = suiteOf(name, `if (${condition}) throw new Error("planted");`);
  await lab.api.patch(KINDS.configMap, metadata.name, { data });
}
const [bad, brief] = await Promise.all(["nightly", "brief"].map(night));
const about = (number: number) => finding("nightly", `nightly-${bad.slot}-${number}`);

test("a regression is bisected to its build, through a restart of the operator", async () => {
  await eventually("follow-ups", () => followUps().length >= 5);
  await lab.signal((await lab.readyOperator()).metadata.name, "KILL");
  const { label, lastGood, firstBad, evidence } = await about(1);
  assert.deepEqual([label, lastGood, firstBad], ["Regression", "build-9", "build-10"]);
  assert.deepEqual(
    evidence.map(
      (name) => `${lab.run(name).spec.trial} ${lab.history.lifetimes(lab.run(name)).length}`,
    ),
    // The third asks for other devices, and the pool's only spare is disabled.
    ["build-11 1", "build-9 1", "build-11 0", "build-10 1", "build-10 1", "build-9 1"],
  );
});

test("a flaky test, a bad device and a fault of the lab each get their label", async () => {
  assert.equal((await about(2)).label, "Flaky");
  const { label, device } = await about(3);
  assert.deepEqual([label, device.split("@")[0]], ["Device", "ip:127.9.0.1"]);
  assert.equal((await about(4)).label, "LabFault");
});

test("the labels are in the grid and the chat, and the first verdicts stand", async (t) => {
  const page = await (await (await lab.viewer(t))("/schedules/nightly")).text();
  const chat = (await chatMessages(lab, "nightly")).join("\n");
  for (const label of ["Regression", "Flaky", "Device", "LabFault"]) {
    assert.match(page, new RegExp(`href="#triage">${label}<`));
    assert.match(chat, new RegExp(`triage of .*: \\*${label}\\*\\n.*\\nEvidence: nightly-`));
  }
  assert.match(chat, /0\/4 passed[^]*being followed up: 4/);
  assert.equal(lab.run(`nightly-${bad.slot}-2`).status.phase, "Failed");
  assert.equal((await lab.scheduleStatus("nightly", Boolean)).lastResult, "0/4 passed");
});

test("what its runs cannot settle is undecided, and a failure that goes on is left alone", async () => {
  const first = await finding("brief", `brief-${brief.slot}-1`);
  assert.deepEqual([first.label, first.evidence.length], ["Undecided", 1]);
  assert.match(first.message, /triage.maxRuns/);
  assert.partialDeepStrictEqual(await night("brief"), { lastResult: "0/1 passed" });
  assert.deepEqual((await lab.scheduleStatus("brief", Boolean)).triage, [first]);
});

test("a follow-up gives its device up to the next slot, and is made again", async () => {
  await lab.api.create(KINDS.configMap, suiteOf("only", ""));
  const spec = { schedule: "@yearly", suites: ["only"], triage: {} };
  await lab.api.create(KINDS.testSchedule, { metadata: { name: "urgent" }, spec });
  await night("urgent");
  const body = `if (${FAILS_IF.flaky}) throw new Error("planted"); await sleep(3_600_000);`;
  const { metadata, data } = suiteOf("only", body);
  await lab.api.patch(KINDS.configMap, metadata.name, { data });
  await night("urgent");
  const isOwn = (run) => run.spec.suite === "only";
  const { name, uid } = (await eventually("a follow-up", () => followUps().find(isOwn))).metadata;
  await lab.testing(name);

  assert.equal((await night("urgent")).lastResult, "0/1 passed");
  assert.notEqual((await lab.testing(name)).metadata.uid, uid);
});
