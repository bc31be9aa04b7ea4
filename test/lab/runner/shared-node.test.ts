// Several runners and one long-lived virtual lab in one network namespace, as on a cluster node.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { execute, planFor, startPhones } from "../../support/virtual-node.ts";
import { decode, descendantsOf, testFile, TWO_PHONES } from "../../support/virtual-run.ts";

const { dbusAddress, log } = await startPhones();

const SMS = testFile(`
  const network = await lab.startNetwork({ authentication: true });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await bob.waitForSms(await alice.sendSms(bob));
  const imsis = [await alice.imsi(), await bob.imsi()];
  assert.deepEqual((await network.attachedImsis()).sort(), imsis);
  assert.equal((await alice.registration()).lac, (await network.cells[0].describe()).lac);
`);
const ATTACH = testFile("await (await lab.startNetwork()).attach(lab.modem());");

test("runs at once on one PLMN do not disturb each other, and capture only their own", async () => {
  const plans = [planFor({ "t.ts": SMS }), planFor({ "t.ts": SMS }), planFor({ "t.ts": SMS })];
  // The same channel number in another band is another frequency.
  plans[2].resources.bts[0].band = "GSM-1900";
  plans[2].resources.bts[0].trx_list[0].arfcn = plans[0].resources.bts[0].trx_list[0].arfcn;

  const runs = await Promise.all(plans.map((plan) => execute(plan, { dbusAddress })));

  for (const [index, { result, outputDir }] of runs.entries()) {
    assert.equal(result.outcome, "Passed", result.message);
    const capture = join(outputDir, "t.ts/capture.pcap");
    const areas = await decode(capture, "gsmtap.chan_type == 1 && gsm_a.lac", ["gsm_a.lac"]);
    assert.deepEqual([...new Set(areas.flat())].map(Number), [plans[index].counters.lac.first]);
  }
});

test("a run that accepts every subscriber keeps only its own phones", async () => {
  const over = new AbortController();
  const body = `const network = await lab.startNetwork();
    const modem = await lab.modem();
    await modem.connect(network.plmn);
    await network.waitForAttach(modem);
    await step("open to all", () => new Promise(() => {}));`;
  const config = { msc: { net: { auth_policy: "accept-all" } } };
  const open = planFor({ "t.ts": testFile(body) }, { resources: TWO_PHONES, config });
  const stranger = planFor({
    "t.ts": testFile(`const modem = await lab.modem();
      await modem.connect();
      let status;
      while (!/denied|registered|roaming/.test((status = (await modem.registration()).status)) || status === "unregistered");
      assert.equal(status, "denied");`),
  });
  const visits = [];
  const onEvent = ({ message }) => {
    if (message === "open to all")
      visits.push(execute(stranger, { dbusAddress }).finally(() => over.abort()));
  };

  const { result } = await execute(open, { dbusAddress, onEvent, signal: over.signal });

  const [visit] = await Promise.all(visits);
  assert.equal(visit?.result.outcome, "Passed", result.message);
  assert.match(result.notes.join("\n"), /refused a phone that is not the run's/);
});

test("a phone that another run's cell refuses goes on to find its own", async () => {
  const newer = new AbortController();
  let other = Promise.resolve();
  const waiting = planFor({
    "t.ts": testFile(`await lab.startNetwork(); await new Promise(() => {});`),
  });
  // The phone is on, and its own cell is not, until the other run has refused it.
  const plan = planFor({
    "t.ts": testFile(`
      const modem = await lab.modem();
      await modem.connect();
      await step("be refused", async () => {
        while ((await modem.registration()).status !== "denied");
      });
      const [nitb, bts] = [await lab.nitb(), await lab.bts()];
      await nitb.addBts(bts);
      await nitb.addSubscriber(modem);
      await nitb.start();
      await bts.start();
      await nitb.waitForAttach(modem);
    `),
  });
  const onEvent = ({ message }) => {
    if (message === "be refused") other = execute(waiting, { signal: newer.signal });
  };

  const { result } = await execute(plan, { dbusAddress, onEvent });
  newer.abort();

  assert.equal(result.outcome, "Passed", result.message);
  assert.equal((await other).result.outcome, "Cancelled");
  const { path } = plan.resources.modem[0];
  assert.ok(
    log.some(
      (line) =>
        line.startsWith(`${path}: registration: location update`) && line.includes("refused"),
    ),
  );
});

test("a test during which ofonod restarts is run again, and the report says so", async () => {
  let killed = false;
  const onEvent = ({ message }) => {
    if (killed || !message?.includes("sends an SMS")) return;
    killed = true;
    process.kill(descendantsOf(process.pid).find(({ name }) => name === "ofonod").pid, "SIGKILL");
  };

  const { result, read } = await execute(planFor({ "a.ts": SMS, "b.ts": ATTACH }), {
    dbusAddress,
    onEvent,
  });

  assert.equal(result.outcome, "Passed", result.message);
  assert.match(result.notes.join("\n"), /a\.ts was run again: ofono has left the bus/);
  assert.match(read("a.ts.interrupted/test.log"), /ofono has left the bus/);
});

test("a cancelled run stops its radios first, and leaves its artifacts", async () => {
  const cancel = new AbortController();
  const plan = planFor({ "a.ts": SMS, "b.ts": ATTACH });
  const onEvent = ({ message }) => message?.includes("sends an SMS") && cancel.abort();

  const { result, read, outputDir } = await execute(plan, {
    dbusAddress,
    signal: cancel.signal,
    onEvent,
  });

  assert.deepEqual([result.outcome, result.faults], ["Cancelled", []]);
  assert.deepEqual(
    result.tests.map(({ failure }) => failure.type),
    ["Cancelled", "NotRun"],
  );
  assert.match(read("junit.xml"), /errors="2"/);
  const bsc = result.tests[0].elements.find(({ role }) => role === "bsc").address;
  // Both links: when the BTS's RSL closes first, the BSC may close OML before the kernel does.
  const closing = "tcp.port in {3002, 3003} && (tcp.flags.fin == 1 || tcp.flags.reset == 1)";
  const [[first]] = await decode(join(outputDir, "a.ts/capture.pcap"), closing, ["ip.dst"]);
  assert.equal(first, bsc, "the BTS went before the BSC");
  assert.deepEqual(
    descendantsOf(process.pid).filter(({ name }) => /^(osmo-|tcpdump)/.test(name)),
    [],
  );
});
