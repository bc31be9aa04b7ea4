// What the releases stored, under the present CRDs and operator: the first one's lab as it was,
// and a run of the latest as it comes back from a backup.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { execa } from "execa";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { fixturePath, RELEASES } from "../../support/releases.ts";
import { ENV } from "../support/cluster.ts";
import { Installation } from "../support/installation.ts";

const [FIRST, LATEST] = [RELEASES[0], RELEASES.at(-1)];
const fixture = (file: string, release = FIRST) =>
  JSON.parse(readFileSync(fixturePath(release, "cluster", file), "utf8"));
const [runs, schedule, ledger] = ["testruns.json", "testschedule.json", "ledger.json"].map((file) =>
  fixture(file),
);
const backedUp = fixture("testruns.json", LATEST).at(-1);
const sms = runs[0].metadata.name;

const lab = await Installation.create("release");
after(() => lab.remove());
await lab.setPool({ modem: [{ label: "dead", path: "/unplugged" }] }, { "default-node": "node-2" });
const { metadata: operator } = await lab.readyOperator();

/** The API server gives out the uids, and takes a status only in a write of its own. */
async function put(kind, { metadata: { name, labels, annotations }, spec, status }) {
  const created = await lab.api.create(kind, { metadata: { name, labels, annotations }, spec });
  return lab.api.replace(kind, { ...created, status }, "status");
}

await lab.signal(operator.name, "STOP");
const stored = { schedule: await put(KINDS.testSchedule, schedule), runs: [] };
for (const run of runs) stored.runs.push(await put(KINDS.testRun, run));
await lab.api.patch(KINDS.configMap, ledger.metadata.name, { data: ledger.data });
function store(uid: string, command: string, inputFile: string) {
  const folder = `/var/lib/gsmlab/runs/${lab.namespace}/${uid}`;
  const script = `mkdir -p ${folder}/1 && cd ${folder} && ${command}`;
  const args = ["exec", "-n", lab.namespace, "-i", operator.name, "--", "sh", "-c", script];
  return execa("kubectl", args, { env: ENV, inputFile });
}

const files = (release: string, file: string) => fixturePath(release, "cluster", file);
const { name, uid, annotations } = backedUp.metadata;
await Promise.all([
  store(stored.runs[0].metadata.uid, "tar -xz -C 1", files(FIRST, "run-folder.tar.gz")),
  store(uid, "tar -xz -C 1", files(LATEST, "run-folder.tar.gz")),
  store(uid, "cat >testrun.json", files(LATEST, "testrun.json")),
  lab.api.create(KINDS.testRun, { metadata: { name, annotations }, spec: backedUp.spec }),
]);
await lab.signal(operator.name, "KILL");
await eventually(
  "a new operator",
  async () => (await lab.readyOperator()).status.containerStatuses[0].restartCount > 0,
);

test("its TestRuns and TestSchedule are stored whole, and left as they are", async () => {
  const content = ({ spec, status }) => ({ spec, status });
  assert.deepEqual(content(stored.schedule), content(schedule));
  for (const run of runs)
    assert.deepEqual(content(await lab.api.get(KINDS.testRun, run.metadata.name)), content(run));
  assert.equal((await lab.api.list(KINDS.testRun)).items.length, runs.length + 1);
});

test("the restored run has its status and its files again", async (t) => {
  assert.deepEqual((await lab.until(name, ({ status }) => status.phase)).status, backedUp.status);
  const get = await lab.viewer(t);
  assert.match(await (await get(`/runs/${name}`)).text(), /Location Updating Accept/);
});

test("its ledger keeps its counters and its quarantine", async () => {
  const { counters, health } = JSON.parse(ledger.data["ledger.json"]);
  assert.partialDeepStrictEqual(await lab.ledger(), { counters, health });
  assert.match((await lab.gsmlab("pool")).stdout, /^modem +dead .* Quarantined/m);
});

test("the pages show its runs, with their steps, files and message sequence", async (t) => {
  const get = await lab.viewer(t);
  const page = async (path: string) => (await get(path)).text();
  for (const { metadata } of runs) assert.match(await page("/"), new RegExp(`>${metadata.name}<`));
  assert.match(await page(`/runs/${runs[2].metadata.name}`), /meant to fail/);
  assert.match(await page("/schedules/nightly"), /sms:virtual[^]*cell passed[^]*cell errored/);
  for (const part of [
    /<caption>Steps/,
    /network_start_ms/,
    /capture\.pcap/,
    /Location Updating Accept/,
  ])
    assert.match(await page(`/runs/${sms}`), part);
});
