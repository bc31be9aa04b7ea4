// What the first release stored, under the present CRDs and operator.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { execa } from "execa";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { ENV } from "../support/cluster.ts";
import { Installation } from "../support/installation.ts";
import { FIXTURES } from "../support/released.ts";
import { describeRoutes } from "../support/routes.ts";

const fixture = (file: string) => JSON.parse(readFileSync(join(FIXTURES, file), "utf8"));
const [runs, schedule, ledger] = ["testruns.json", "testschedule.json", "ledger.json"].map(fixture);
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
const folder = `/var/lib/gsmlab/runs/${lab.namespace}/${stored.runs[0].metadata.uid}/1`;
const unpack = ["sh", "-c", `mkdir -p ${folder} && tar -xz -C ${folder}`];
await execa("kubectl", ["exec", "-n", lab.namespace, "-i", operator.name, "--", ...unpack], {
  env: ENV,
  inputFile: join(FIXTURES, "run-folder.tar.gz"),
});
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
  assert.equal((await lab.api.list(KINDS.testRun)).items.length, runs.length);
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
  assert.match(await page("/runs/failed"), /meant to fail/);
  assert.match(await page("/schedules/nightly"), /sms:virtual[^]*cell passed[^]*cell errored/);
  for (const part of [
    /<caption>Steps/,
    /network_start_ms/,
    /capture\.pcap/,
    /Location Updating Accept/,
  ])
    assert.match(await page(`/runs/${sms}`), part);
});

test("its routes answer as they did, and its metrics are all there", async (t) => {
  const get = await lab.viewer(t);
  assert.deepEqual(await describeRoutes(get, sms), fixture("routes.json"));
  const metrics = await (await get("/metrics")).text();
  assert.deepEqual(
    fixture("metrics.json").filter((metric) => !metrics.includes(`# TYPE ${metric}\n`)),
    [],
  );
});
