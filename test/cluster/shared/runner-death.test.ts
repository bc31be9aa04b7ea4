// On the main release, whose virtual lab gives each test a log of its phones.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { MAIN_NAMESPACE } from "../support/cluster.ts";
import { Installation } from "../support/installation.ts";
import { suite } from "../support/tiny-suites.ts";

const lab = new Installation(MAIN_NAMESPACE);
const attach = "await (await lab.startNetwork()).attach(lab.modem());";
const dying = suite(
  "dying",
  { resources: { ip_address: [{ times: 6 }], bts: [{}], modem: [{}] } },
  {
    "a.ts": attach,
    "b.ts": `${attach} throw new Error("wrong");`,
    "c.ts": "await sleep(3_600_000);",
  },
);
const clear = () =>
  lab.kubectl("delete", "--ignore-not-found", "testrun/dying", `configmap/${dying.metadata.name}`);
await clear();
after(() => (lab.history.stop(), clear()));

test("a runner that is killed in its third test loses nothing of the first two", async (t) => {
  await lab.api.create(KINDS.configMap, dying);
  await lab.submit("dying", { suite: "dying" });
  const { status: running } = await lab.until("dying", ({ status }) => status.tests?.length === 3);
  const page = await (await (await lab.viewer(t))("/runs/dying")).text();
  assert.match(page, /Passed<\/span> a\.ts[^]*network_start_ms[^]*Running<\/span> c\.ts/);

  await lab.signal(running.pod, "KILL");
  const { status } = await lab.ends("dying", "Errored", /\(SIGKILL\) during c\.ts$/);
  assert.deepEqual(
    status.tests.map(({ outcome }) => outcome),
    ["passed", "failed", "errored"],
  );
  assert.equal(status.artifacts, "Partial");

  const folder = await lab.download("dying");
  const junit = readFileSync(join(folder, "junit.xml"), "utf8");
  assert.match(junit, /<testsuite [^>]*tests="3"/);
  assert.match(
    junit,
    /name="a.ts"[^]*name="b.ts"[^]*<failure [^>]*wrong[^]*name="c.ts"[^]*<error /,
  );
  assert.match(readFileSync(join(folder, "report.html"), "utf8"), /Failed<\/span> b\.ts/);
  for (const name of ["a.ts", "b.ts"]) {
    const read = (file: string) => readFileSync(join(folder, name, file), "latin1");
    assert.match(read("test.log"), /virt\d+/);
    assert.match(read("phones.log"), /location update .* accepted/);
    assert.ok(read("capture.pcap").length > 10_000);
  }
});
