// What the API server lets users and runners do.
import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { LABELS } from "../../../core/cluster/names.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { Installation } from "../support/installation.ts";
import { on } from "../support/tiny-suites.ts";

const lab = await Installation.create("api");
after(() => lab.remove());

describe("the TestRun CRD", () => {
  const malformed = {
    "no suite": {},
    "a suite that is a path": { suite: "../etc" },
    "a suite with scenarios in it": { suite: "sms:virtual" },
    "a long suite name": { suite: "s".repeat(129) },
    "scenarios as text": { suite: "sms", scenarios: "virtual" },
    "too many scenarios": { suite: "sms", scenarios: Array(33).fill("virtual") },
    "too many tests": { suite: "sms", tests: Array(65).fill("a") },
    "a huge test name": { suite: "sms", tests: ["a".repeat(100_000)] },
    "a priority out of range": { suite: "sms", priority: 1001 },
    "a timeout without a unit": { suite: "sms", timeout: "30" },
    "a timeout of nothing": { suite: "sms", queueTimeout: "0s" },
    "a trial above the volume": { suite: "sms", trial: "a/../../b" },
    "an absolute trial": { suite: "sms", trial: "/etc" },
    "an image with a space": { suite: "sms", image: "a b" },
  };
  for (const [what, spec] of Object.entries(malformed)) {
    test(`rejects ${what}`, () => assert.rejects(lab.submit("bad", spec), { code: 422 }));
  }

  test("rejects a field that would shape the pod", async () => {
    const run = { apiVersion: "gsmlab.dev/v1alpha1", kind: "TestRun", metadata: { name: "bad" } };
    await assert.rejects(
      lab.apply({ ...run, spec: { suite: "sms", privileged: true } }),
      /unknown field "(spec.)?privileged"/,
    );
  });

  test("lets only priority and cancel change, and no final phase", async () => {
    await lab.submit("fixed", { suite: "none", timeout: "1m" });
    const change = (spec) => lab.api.patch(KINDS.testRun, "fixed", { spec });
    const changes = {
      suite: "sms",
      scenarios: ["a"],
      tests: ["a"],
      timeout: null,
      queueTimeout: "1s",
      trial: "a",
      image: "a",
    };
    for (const [field, value] of Object.entries(changes)) {
      await assert.rejects(change({ [field]: value }), new RegExp(`${field} cannot change`));
    }
    await lab.ends("fixed", "Errored");
    await change({ priority: 1, cancel: true });
    await assert.rejects(change({ cancel: false }), /cannot be resumed/);
    await change({ cancel: null });
    const revive = [
      "patch",
      "testrun",
      "fixed",
      "--subresource=status",
      "--type=merge",
      "-p",
      '{"status":{"phase":"Passed"}}',
    ];
    await assert.rejects(lab.kubectl(...revive), /a final phase cannot change/);
  });
});

test("the TestSchedule CRD rejects a long name, a malformed entry and an unknown policy", async () => {
  const create = (name, spec) =>
    lab.api.create(KINDS.testSchedule, {
      metadata: { name },
      spec: { schedule: "@daily", ...spec },
    });
  await assert.rejects(create("n".repeat(41), {}), /at most 40 characters/);
  await assert.rejects(create("a", { suites: ["sms:a:b"] }), { code: 422 });
  await create("long", { suites: Array(1000).fill("sms"), suspend: true });
  await assert.rejects(create("a", { suites: Array(1001).fill("sms") }), /at most 1000 items/);
  await assert.rejects(create("a", { concurrencyPolicy: "Queue" }), { code: 422 });
});

describe("a runner", async () => {
  await lab.addDevices("mine", "theirs");
  const runs = await Promise.all(
    ["mine", "theirs"].map((name) => lab.start(name, on(name, "hold"))),
  );
  const [mine, theirs] = runs.map(({ status }) => status.pod);

  test("reaches its own Lease with its service account, and nothing else", async () => {
    const core = `/api/v1/namespaces/${lab.namespace}`;
    const leases = `/apis/coordination.k8s.io/v1/namespaces/${lab.namespace}/leases`;
    const testRuns = `/apis/gsmlab.dev/v1alpha1/namespaces/${lab.namespace}/testruns`;
    const expected = {
      [`PATCH ${leases}/${mine}`]: 200,
      [`PATCH ${leases}/${theirs}`]: 403,
      [`PATCH ${leases}/gsmlab-operator`]: 403,
      [`GET ${leases}`]: 403,
      [`GET ${core}/secrets`]: 403,
      [`GET ${core}/secrets/${mine}`]: 403,
      [`GET ${core}/secrets/gsmlab-ui`]: 403,
      [`GET ${core}/configmaps/gsmlab-pool`]: 403,
      [`PATCH ${core}/configmaps/gsmlab-ledger`]: 403,
      [`PATCH ${core}/pods/${theirs}`]: 403,
      [`PATCH ${testRuns}/theirs`]: 403,
      [`PATCH ${testRuns}/mine/status`]: 403,
    };
    const account = "/var/run/secrets/kubernetes.io/serviceaccount";
    const script = `
      const headers = { Authorization: "Bearer " + fs.readFileSync("${account}/token"), "Content-Type": "application/merge-patch+json" };
      const ask = async (request, [method, path] = request.split(" ")) => [request, (await fetch(
        "https://" + process.env.KUBERNETES_SERVICE_HOST + path, { method, headers, body: method === "GET" ? undefined : "{}" })).status];
      Promise.all(${JSON.stringify(Object.keys(expected))}.map((request) => ask(request))).then((all) => console.log(JSON.stringify(Object.fromEntries(all))));`;
    const answers = await lab.kubectl(
      "exec",
      mine,
      "--",
      "env",
      `NODE_EXTRA_CA_CERTS=${account}/ca.crt`,
      "node",
      "-e",
      script,
    );
    assert.deepEqual(JSON.parse(answers), expected);
  });

  test("does not keep its node from being drained", async () => {
    const selector = `--pod-selector=${LABELS.runUid}=${runs[0].metadata.uid}`;
    const flags = [selector, "--dry-run=server", "--delete-emptydir-data"];
    assert.match(await lab.kubectl("drain", runs[0].status.node, ...flags), /drained/);
  });

  test("is not root, and has NET_RAW alone", async () => {
    const status = await lab.exec(mine, "cat /proc/1/status");
    assert.match(status, /^Uid:\t10001\t10001/m);
    assert.match(status, /^CapEff:\t0+2000$/m);
    assert.match(status, /^CapBnd:\t0+2000$/m);
    assert.match(status, /^NoNewPrivs:\t1$/m);
  });

  test("uploads with its token to its own folder alone, and cannot view", async (t) => {
    const operator = await lab.forward();
    t.after(() => operator.close());
    const brief = (await lab.api.get(KINDS.secret, mine)).data["brief.json"];
    const { token } = JSON.parse(Buffer.from(brief, "base64").toString()).upload;
    const send = async (method, path, bearer) => {
      const headers = { Authorization: `Bearer ${bearer}` };
      return (
        await fetch(operator.url + path, {
          method,
          headers,
          body: method === "PUT" ? "x" : undefined,
        })
      ).status;
    };
    assert.equal(await send("PUT", `/runner/${mine}/files/a/b.txt`, token), 204);
    assert.equal(await send("PUT", `/runner/${mine}/files/..%2F..%2Fb.txt`, token), 400);
    assert.equal(await send("PUT", `/runner/${theirs}/files/b.txt`, token), 401);
    assert.equal(await send("PUT", `/runner/${mine}/files/b.txt`, operator.token), 401);
    assert.equal(await send("GET", "/artifacts/mine/1/a/b.txt", token), 401);
    assert.equal(await send("GET", "/artifacts/mine/1/a/b.txt", operator.token), 200);
    assert.equal(await send("GET", "/artifacts/theirs/1/..%2F..%2Fpartial", operator.token), 404);

    await lab.open("mine");
    await lab.ends("mine", "Passed");
    assert.equal(await send("PUT", `/runner/${mine}/files/late.txt`, token), 401);
  });

  test("that is being cancelled cannot be resumed, and the cancellation is gsmlab's own", async () => {
    await lab.signal(theirs, "STOP");
    await lab.gsmlab("cancel", "theirs");
    const resume = lab.api.patch(KINDS.testRun, "theirs", { spec: { cancel: null } });
    await assert.rejects(resume, /cannot be resumed/);
    const { managedFields } = (await lab.api.get(KINDS.testRun, "theirs")).metadata;
    const owner = managedFields.find(({ fieldsV1 }) => fieldsV1["f:spec"]?.["f:cancel"]);
    assert.equal(owner.manager, "gsmlab");
    await lab.signal(theirs, "CONT");
  });
});
