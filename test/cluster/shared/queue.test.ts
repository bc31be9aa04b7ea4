import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { Installation, NODES } from "../support/installation.ts";
import { on } from "../support/tiny-suites.ts";

const lab = await Installation.create("queue");
after(() => lab.remove());

const startOf = (name: string) => Date.parse(lab.run(name).status.startTime);

describe("the queue", { concurrency: true }, () => {
  test("grants by priority, then age, and a priority can be raised while waiting", async () => {
    await lab.addDevices("order");
    await lab.start("first", on("order", "hold"));
    await lab.submit("z-older", on("order", "pass"));
    await lab.submit("a-younger", on("order", "pass"));
    await lab.submit("raised", on("order", "pass"));
    await lab.waiting("raised", /held by first/);
    await lab.api.patch(KINDS.testRun, "raised", { spec: { priority: 5 } });
    await lab.until("raised", ({ status }) => status.observedGeneration === 2);
    await lab.open("first");

    const expected = ["first", "raised", "z-older", "a-younger"];
    for (const name of expected) await lab.ends(name, "Passed");
    assert.deepEqual(
      expected.toSorted((a, b) => startOf(a) - startOf(b)),
      expected,
    );
    lab.history.assertNoOverlap();
  });

  test("keeps devices for a large run, while a run on other hardware starts at once", async () => {
    await lab.addDevices("left", "right", "apart");
    await lab.start("small", on("left", "hold"));
    await lab.submit("large", on(["left", "right"], "pass"));
    await lab.submit("later", on("right", "pass"));
    await lab.submit("disjoint", on("apart", "pass"));

    await lab.ends("disjoint", "Passed");
    await lab.waiting("large", /^Waiting for 1 × ip_address \(label=left\) on .*: held by small$/);
    await lab.waiting("later", /kept for large/);
    await lab.open("small");
    await lab.ends("later", "Passed");
    assert.ok(startOf("large") < startOf("later"));
  });

  test("ends a request that can never fit at once, as one that spans two nodes", async () => {
    await lab.addDevices("here", { label: "there", node: NODES[1] });
    await lab.submit("split", on(["here", "there"], "pass"));
    await lab.submit("nowhere", on("no-such", "pass"));
    const run = await lab.ends("split", "Errored", /Can never fit.*Nearest miss/);
    await lab.ends("nowhere", "Errored", /Can never fit.*label=no-such/);
    assert.deepEqual(lab.history.phases(run), ["Errored"]);
  });

  test("lets a run that lacks disabled or offline hardware wait, blocking nobody", async () => {
    await lab.addDevices(
      "fine",
      { label: "off", disabled: "on loan" },
      { label: "far", node: "absent" },
    );
    await lab.submit("needs-off", on(["fine", "off"], "pass", { priority: 9 }));
    await lab.submit("needs-far", on("far", "pass"));
    await lab.waiting("needs-off", /"off" is disabled \(on loan\)/);
    await lab.waiting("needs-far", /node absent is not in the cluster/);
    await lab.submit("needs-fine", on("fine", "pass"));
    await lab.ends("needs-fine", "Passed");

    await lab.cancel("needs-off");
    await lab.ends("needs-off", "Cancelled");
  });

  test("ends a wait at its queueTimeout, naming the holder, and a run at its timeout", async () => {
    await lab.addDevices("slow");
    await lab.start("overlong", on("slow", "hold", { timeout: "1h" }));
    await lab.submit("impatient", on("slow", "pass", { queueTimeout: "2s" }));
    await lab.ends("impatient", "Errored", /queueTimeout of 2s.*held by overlong/);
    await lab.age("overlong", 3600);
    await lab.ends("overlong", "Errored", /exceeded its timeout of 1h/);
  });

  test("lists the known suites and scenarios for an unknown one", async () => {
    await lab.submit("no-suite", { suite: "smss" });
    await lab.submit("no-scenario", { suite: "sms", scenarios: ["nope"] });
    await lab.submit("no-test", { suite: "one", tests: ["nope"] });
    await lab.ends("no-suite", "Errored", /smss.*\bone\b.*\bsms\b/);
    await lab.ends("no-scenario", "Errored", /nope.*virtual/);
    await lab.ends("no-test", "Errored", /no test matches "nope"/);
  });

  test("tells Flux how a run stands, also after a change to an ended one", async () => {
    await lab.addDevices("flux");
    const created = await lab.submit("flux", on("flux", "fail"));
    assert.equal(created.status.observedGeneration, -1);
    const run = await lab.ends("flux", "Failed");
    const types = ({ status }) => status.conditions.map((each) => `${each.type}=${each.status}`);
    assert.deepEqual(types(lab.history.states(run)[1]), ["Ready=Unknown", "Reconciling=True"]);
    assert.deepEqual(types(run), ["Ready=False", "Stalled=True"]);
    assert.equal(run.status.passed, "0/1");

    await lab.cancel("flux");
    await eventually(
      "the new generation to be seen",
      () => lab.run("flux").status.observedGeneration === 2,
    );
    assert.deepEqual(lab.run("flux").status, { ...run.status, observedGeneration: 2 });
  });
});

test("hundreds of blocked runs cause no idle writes, and neither delay nor follow a release", async () => {
  await lab.addDevices("crowded", "free");
  await lab.start("holder", on("crowded", "hold"));
  const names = Array.from({ length: 200 }, (_, index) => `crowd-${index}`);
  for (const name of names)
    await lab.api.create(KINDS.testRun, { metadata: { name }, spec: on("crowded", "hold") });
  for (const name of names) await lab.waiting(name, /Waiting for 1 × ip_address/);
  const versions = () => names.map((name) => lab.run(name).metadata.resourceVersion);
  const before = versions();

  await lab.submit("fits", on("free", "pass"));
  await lab.ends("fits", "Passed");
  assert.deepEqual(versions(), before);

  await lab.open("holder");
  await lab.waiting("crowd-10", /held by crowd-0/);
  await lab.testing("crowd-0");
  assert.equal(versions().filter((version, index) => version !== before[index]).length, 11);
});

describe("an edit of the pool", () => {
  const [a, b] = [{ addr: "127.8.0.1" }, { addr: "127.8.0.2" }];

  test("does not free a held device that is relabelled, reordered or removed", async () => {
    await lab.setPool({ ip_address: [{ ...a, label: "old" }, b] });
    await lab.start("keeper", on("old", "hold"));
    await lab.setPool({ ip_address: [b] });
    await lab.event("PoolLoaded", /has 1 entries/);
    await lab.setPool({ ip_address: [b, { ...a, label: "new" }] });
    await lab.submit("heir", on("new", "pass"));
    await lab.waiting("heir", /held by keeper/);
  });

  test("that breaks it is reported, and harms no running run", async () => {
    await lab.setPool("ip_address:\n- adr: 127.8.0.1\n");
    await lab.event("PoolInvalid", /resources.conf:2:3/);
    await lab.waiting("heir", /pool to be mended.*resources.conf:2:3/);
    await lab.open("keeper");
    await lab.ends("keeper", "Passed");

    await lab.setPool({ ip_address: [{ ...a, label: "new" }] });
    await lab.ends("heir", "Passed");
    lab.history.assertNoOverlap();
  });
});
