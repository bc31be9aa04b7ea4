import assert from "node:assert/strict";
import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { Installation } from "../support/installation.ts";
import { on, suite } from "../support/tiny-suites.ts";

const MIB = 2 ** 20;
const RUNS = "/var/lib/gsmlab/runs";
const artifacts = {
  maxRunMebibytes: 6,
  volume: { emptyDir: { medium: "Memory", sizeLimit: "8Mi" } },
};
const lab = await Installation.create("artifacts", { values: { artifacts } });
after(() => lab.remove());

const writes = (mebibytes: number) =>
  `writeFileSync("/tmp/results/big file.bin", Buffer.alloc(${mebibytes * MIB}, 7));`;
await lab.api.create(
  KINDS.configMap,
  suite(
    "big",
    { resources: { ip_address: [{ label: "big" }] } },
    { "five.ts": writes(5), "seven.ts": writes(7) },
  ),
);
await lab.addDevices("failed", "cancelled", "overlong", "big");

async function assertKept(name: string, test: string) {
  assert.equal(lab.run(name).status.artifacts, "Complete");
  const folder = await lab.download(name);
  assert.match(
    readFileSync(join(folder, "junit.xml"), "utf8"),
    new RegExp(`<testcase [^>]*name="${test}"`),
  );
  assert.match(readFileSync(join(folder, "pod.log"), "utf8"), new RegExp(`${test}: started`));
  assert.ok(existsSync(join(folder, test, "capture.pcap")));
}

describe("artifacts reach the operator after", { concurrency: true }, () => {
  test("a failure", async () => {
    await lab.submit("failed", on("failed", "fail"));
    await lab.ends("failed", "Failed");
    await assertKept("failed", "fail.ts");
  });

  test("a cancellation", async () => {
    await lab.start("cancelled", on("cancelled", "hold"));
    assert.equal((await lab.gsmlab("cancel", "cancelled")).exitCode, 0);
    await lab.ends("cancelled", "Cancelled");
    await assertKept("cancelled", "hold.ts");
    assert.match(
      (await lab.gsmlab("logs", "cancelled")).stdout,
      /hold.ts: started/,
      "although its pod is gone",
    );
  });

  test("a timeout", async () => {
    await lab.start("overlong", on("overlong", "hold", { timeout: "1h" }));
    await lab.age("overlong", 3600);
    await lab.ends("overlong", "Errored", /timeout/);
    await assertKept("overlong", "hold.ts");
  });
});

test("they outlast the operator, and a runner that ends while it is away waits for it", async () => {
  const { metadata } = await lab.readyOperator();
  await lab.exec(metadata.name, `mkdir -p ${RUNS}/another-lab/its-run`);
  await lab.start("patient", on("failed", "hold"));
  await lab.signal(metadata.name, "STOP");
  await lab.open("patient");
  await eventually("the runner's verdict", async () =>
    /Z Passed/.test(await lab.kubectl("logs", lab.run("patient").status.pod)),
  );
  await lab.signal(metadata.name, "KILL");
  await lab.ends("patient", "Passed");
  await assertKept("patient", "hold.ts");
  await assertKept("failed", "fail.ts");
  assert.equal(await lab.exec(metadata.name, `ls ${RUNS}/another-lab`), "its-run");
});

test("a file over the run's limit is left out, and the verdict says so", async () => {
  await lab.submit("over", { suite: "big", tests: ["seven"] });
  const run = await lab.ends(
    "over",
    "Passed",
    /1 of \d+ artifacts were lost: they exceed the limit of 6 MiB/,
  );
  assert.equal(run.status.artifacts, "Partial");
});

test("a full disk loses no verdict, and deleting a TestRun makes room", async () => {
  const five = { suite: "big", tests: ["five"] };
  await lab.submit("filler", five);
  const filler = await lab.ends("filler", "Passed");
  await lab.submit("full", five);
  await lab.ends("full", "Passed", /the operator's disk is full/);
  assert.ok(existsSync(join(await lab.download("full"), "junit.xml")));

  await lab.api.delete(KINDS.testRun, "filler");
  const { metadata } = await lab.readyOperator();
  await eventually(
    "its folder to go",
    async () =>
      !(await lab.exec(metadata.name, `ls ${RUNS}/${lab.namespace}`)).includes(filler.metadata.uid),
  );
  await lab.submit("roomy", five);
  await lab.ends("roomy", "Passed");
  assert.equal(statSync(join(await lab.download("roomy"), "big file.bin")).size, 5 * MIB);
});
