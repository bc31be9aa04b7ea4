import assert from "node:assert/strict";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { dirname, join } from "node:path";
import { describe, test } from "node:test";
import { runSuite } from "../../../runner-image/run/run-suite.ts";
import { busAddress, startMessageBus } from "../../../virtual-lab/services/message-bus.ts";
import { folderWith } from "../../support/files.ts";
import { execute, planFor, sctpStandIn, startPhones } from "../../support/virtual-node.ts";
import { filesHolding, testFile } from "../../support/virtual-run.ts";

const { dbusAddress } = await startPhones();

const SMALL = { resources: { ip_address: [{}], modem: [{}] } };
/** It tries to pass all the same. */
const CONNECT = testFile("await (await lab.modem()).connect().catch(() => {});");
const twoTests = () => planFor({ "a.ts": CONNECT, "b.ts": testFile("") }, SMALL);

function assertErrored(result, message, deviceId) {
  assert.equal(result.outcome, "Errored");
  assert.match(result.message, message);
  assert.deepEqual(
    result.faults.map((fault) => fault.deviceId),
    deviceId ? [deviceId] : [],
  );
  assert.equal(result.tests.at(-1).failure.type, "NotRun");
}

/** A run folder in which the disk is full for that file. */
function fullAt(path) {
  const outputDir = folderWith();
  mkdirSync(dirname(join(outputDir, path)), { recursive: true });
  symlinkSync("/dev/full", join(outputDir, path));
  return outputDir;
}

describe("the run ends early as Errored", { concurrency: true }, () => {
  test("with a fault, if ofono does not have the modem", async () => {
    const plan = twoTests();
    plan.resources.modem[0].path = "/unplugged";
    const { result } = await execute(plan, { dbusAddress });
    assertErrored(result, /is missing: ofono has no \/unplugged/, plan.resources.modem[0].id);
  });

  test("with a fault, if an address is not on the node", async () => {
    const plan = twoTests();
    plan.resources.ip_address[0].addr = "192.0.2.1";
    const { result, read } = await execute(plan, { dbusAddress });
    assertErrored(result, /192\.0\.2\.1 is not on this node/, plan.resources.ip_address[0].id);
    assert.match(read("run.log"), /Errored/);
  });

  test("without a fault, if D-Bus is down", async () => {
    const { result } = await execute(twoTests(), { dbusAddress: busAddress(folderWith()) });
    assertErrored(result, /Cannot reach D-Bus/);
  });

  test("without a fault, if ofono is down", async (t) => {
    const folder = folderWith();
    const bus = await startMessageBus({ socketDir: folder, stateDir: folder }, () => {});
    t.after(() => bus.stop());
    await bus.ready;
    const { result } = await execute(twoTests(), { dbusAddress: busAddress(folder) });
    assertErrored(result, /for ofono to appear on D-Bus/);
  });

  test("without a fault, if a lab's template uses a value that does not exist", async () => {
    const plan = planFor(
      { "a.ts": testFile("await (await lab.hlr()).start();"), "b.ts": "" },
      SMALL,
    );
    plan.templates["osmo-hlr.cfg.njk"] = "line vty\n bind {{ adress }}\n";
    assertErrored(
      (await execute(plan)).result,
      /Template osmo-hlr\.cfg\.njk:2: {{ adress }} has no value/,
    );
  });

  test("without a fault, if another program has a daemon's port", async (t) => {
    const starts = testFile("await (await lab.hlr()).start(); await new Promise(() => {});");
    const plan = planFor({ "a.ts": starts, "b.ts": "" }, SMALL);
    const squatter = createServer().listen(4258, plan.resources.ip_address[0].addr);
    t.after(() => squatter.close());
    await once(squatter, "listening");
    assertErrored((await execute(plan)).result, /osmo-hlr.* exited [^]*Address already in use/);
  });

  test("without a fault, if the disk is full", async () => {
    const starts = testFile("await (await lab.hlr()).start().catch(() => {});");
    const plan = planFor({ "a.ts": starts, "b.ts": "" }, SMALL);
    const outputDir = fullAt(`a.ts/osmo-hlr_${plan.resources.ip_address[0].addr}/osmo-hlr.cfg`);
    assertErrored((await execute(plan, { outputDir })).result, /out of resources: ENOSPC/);
  });

  test("without a fault, if a Ki's secret is missing", async () => {
    const plan = twoTests();
    plan.resources.modem[0].ki_secret = "sims/first";
    assertErrored(
      (await execute(plan, { secretsDir: folderWith() })).result,
      /ki_secret sims\/first cannot be read/,
    );
  });
});

test("without its report a run does not pass, and a failure stays one", async () => {
  for (const [body, outcome, message] of [
    ["", "Errored", /^1 test passed\. Cannot write the report: .*ENOSPC/],
    ["assert.fail('no')", "Failed", /^t\.ts: no\. Cannot write the report: .*ENOSPC/],
  ]) {
    const options = {
      outputDir: fullAt(`.junit.xml.${process.pid}`),
      signal: new AbortController().signal,
      onEvent() {},
    };
    const result = await runSuite(planFor({ "t.ts": testFile(body) }, SMALL), options);
    assert.equal(result.outcome, outcome);
    assert.match(result.message, message);
  }
});

test("a Ki from a secret authenticates, and shows nowhere even if the test prints it", async () => {
  const plan = planFor({
    "t.ts": testFile(`
      const network = await lab.startNetwork({ authentication: true });
      const [modem] = await network.attach(lab.modem());
      const ki = await modem.ki();
      console.log(await network.hlr.vty("show subscriber imsi " + (await modem.imsi())));
      console.log(ki.toUpperCase(), ki.replace(/../g, "$& "));
      process.stdout.write(Buffer.from(ki + "0a", "hex"));
      kpi(ki, ki);
      await step(ki, () => assert.fail("the key is " + ki));
    `),
  });
  const [modem] = plan.resources.modem;
  const { ki } = modem;
  Object.assign(modem, { ki: undefined, ki_secret: "sims/first" });

  const secretsDir = folderWith({ "sims/first": `${ki}\n` });
  const { result, events, outputDir, read } = await execute(plan, { dbusAddress, secretsDir });

  assert.equal(result.tests[0].failure.message, "the key is [key]");
  assert.match(read("t.ts/test.log"), /KI=\[key\][^]*\| \[key\] \[key\] \n.*\| \[key\]\n/);
  assert.deepEqual(filesHolding(outputDir, [ki]), []);
  assert.ok(!JSON.stringify(events).includes(ki));
});

describe("the A interface", { concurrency: true }, () => {
  const network = () =>
    planFor({ "a.ts": testFile("await lab.startNetwork();"), "b.ts": testFile("") });

  test("comes up with a space and a colon in the stand-in's path", async () => {
    const folder = folderWith({ "a b:c/sctp.so": readFileSync(sctpStandIn) });
    const { result } = await execute(network(), { sctpStandIn: join(folder, "a b:c/sctp.so") });
    assert.equal(result.outcome, "Passed", result.message);
  });

  test("needs a stand-in only without SCTP in the kernel, and its lack is a lab error", async () => {
    const { result } = await execute(network(), { sctpStandIn: undefined });
    if (existsSync("/proc/net/sctp")) assert.equal(result.outcome, "Passed");
    else assertErrored(result, /The kernel has no SCTP/);
  });
});

test("a Python test on a host without Python is a lab error", async (t) => {
  const { PATH } = process.env;
  process.env.PATH = folderWith();
  t.after(() => (process.env.PATH = PATH));
  const { result } = await execute(planFor({ "a.py": "", "b.py": "" }, SMALL));
  assertErrored(result, /python3 is missing/);
});

test("a capture that cannot start is a note, not a failure", async (t) => {
  const folder = folderWith({ tcpdump: "#!/bin/sh\necho no permission to capture >&2; exit 1\n" });
  chmodSync(join(folder, "tcpdump"), 0o755);
  const { PATH } = process.env;
  process.env.PATH = `${folder}:${PATH}`;
  t.after(() => (process.env.PATH = PATH));

  const { result } = await execute(planFor({ "t.ts": testFile("") }, SMALL));

  assert.equal(result.outcome, "Passed");
  assert.deepEqual(result.notes, ["No packets were captured: no permission to capture"]);
});
