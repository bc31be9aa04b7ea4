// The whole path, on the main release and its virtual lab.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { parse } from "yaml";
import { packagePath } from "../../../core/package-files.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { folderWith } from "../../support/files.ts";
import { MAIN_NAMESPACE } from "../support/cluster.ts";
import { Installation, NODES } from "../support/installation.ts";
import { suite } from "../support/tiny-suites.ts";

const EXAMPLE = packagePath("examples/testrun.yaml");
const lab = new Installation(MAIN_NAMESPACE);
const leaky = suite(
  "leaky",
  { resources: { ip_address: [{ times: 6 }], bts: [{}], modem: [{}] } },
  {
    "a.ts": `const network = await lab.startNetwork({ authentication: true });
      const [modem] = await network.attach(lab.modem());
      console.log(await modem.ki());
      throw new Error("the key is " + (await modem.ki()));`,
  },
);
const clear = () =>
  lab.kubectl(
    "delete",
    "--ignore-not-found",
    "testrun/sms-virtual",
    "testrun/leaky",
    `configmap/${leaky.metadata.name}`,
  );
await clear();
after(() => (lab.history.stop(), clear()));

test("the example sends an SMS from a container on the node that has the modems", async (t) => {
  await lab.kubectl("apply", "-f", EXAMPLE);
  const run = await lab.ends("sms-virtual", "Passed");
  await lab.kubectl("wait", "--for=condition=Ready", "-f", EXAMPLE, "--timeout=10s");
  assert.deepEqual(lab.history.phases(run), ["Starting", "Running", "Passed"]);
  const table = await lab.kubectl("get", "testrun", "sms-virtual", "-o", "wide");
  assert.match(
    table,
    /^NAME +SUITE +SCENARIOS +PHASE +PASSED +NODE +AGE +DURATION +MESSAGE +HELD +MODEM-NODES\n/,
  );
  assert.match(
    table,
    new RegExp(
      `\nsms-virtual +sms +virtual +Passed +1/1 +${NODES[1]} +\\w+ +\\w+s +1 test passed *$`,
    ),
  );
  assert.equal(lab.history.lifetimes(run)[0].node, NODES[1]);
  assert.match(await lab.kubectl("apply", "-f", EXAMPLE), /unchanged/);

  const folder = folderWith();
  await lab.gsmlab("artifacts", "sms-virtual", "-o", folder);
  const { name } = run.status.tests.find(({ outcome }) => outcome === "passed");
  assert.ok(
    readFileSync(join(folder, name, "capture.pcap")).length > 10_000,
    "tcpdump could capture",
  );
  assert.ok(
    readdirSync(join(folder, name), { recursive: true }).some((path) =>
      /osmo-msc.*\.cfg$/.test(path),
    ),
  );
  const report = await (await lab.viewer(t))("/artifacts/sms-virtual/1/report.html");
  assert.match(await report.text(), /class="fields"[^>]*aria-label="Location Updating Accept"/);
});

test("no Ki appears in any object, log, page or artifact, even if a test prints it", async (t) => {
  await lab.api.create(KINDS.configMap, leaky);
  await lab.submit("leaky", { suite: "leaky" });
  await lab.until("leaky", ({ status }) => status.pod);
  const { data } = await lab.api.get(KINDS.secret, lab.run("leaky").status.pod);
  await lab.testing("leaky");
  const log = lab.kubectl("logs", "--follow", lab.run("leaky").status.pod);
  const run = await lab.ends("leaky", "Failed", /the key is /);

  const folder = folderWith();
  await lab.gsmlab("artifacts", "leaky", "-o", folder);
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const operator = await lab.forward();
  t.after(() => operator.close());
  const page = async (path) =>
    (
      await fetch(operator.url + path, { headers: { Authorization: `Bearer ${operator.token}` } })
    ).text();
  const places = {
    objects: await lab.kubectl("get", "testruns,pods,events,leases", "-o", "yaml"),
    states: JSON.stringify(lab.history.states(run)),
    ledger: JSON.stringify(await lab.ledger()),
    pool: (await lab.gsmlab("pool", "--json")).stdout,
    runner: await log,
    operator: await lab.kubectl("logs", "deployment/gsmlab-operator"),
    phones: await lab.kubectl("logs", "daemonset/gsmlab-virtual-lab"),
    pages: (await Promise.all(["/", "/lab", "/runs/leaky", "/metrics"].map(page))).join(),
    ...Object.fromEntries(
      files.map(({ parentPath, name }) => [
        join(parentPath, name),
        readFileSync(join(parentPath, name)),
      ]),
    ),
  };

  const pool = parse((await lab.api.get(KINDS.configMap, "gsmlab-pool")).data["resources.conf"]);
  const leaks = (content) => {
    const bytes = Buffer.from(content);
    const text = bytes.toString("latin1").toLowerCase().replace(/[\s:]/g, "");
    return pool.modem.some(({ ki }) => text.includes(ki) || bytes.includes(Buffer.from(ki, "hex")));
  };
  assert.ok(
    leaks(Buffer.from(data["plan.json"], "base64")),
    "the search finds the Ki where it belongs",
  );
  assert.ok(files.length > 10);
  assert.deepEqual(
    Object.keys(places).filter((place) => leaks(places[place])),
    [],
  );
});
