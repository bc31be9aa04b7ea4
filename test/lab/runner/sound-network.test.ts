// What users' tests do to a sound network, with the checks enforced as they are by default.
import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, test } from "node:test";
import { sample } from "../../support/long.ts";
import { decode, run, runToPass, suiteOf, testFile } from "../../support/virtual-run.ts";

const resources = { ip_address: [{ times: 7 }], bts: [{}], modem: [{ times: 2 }] };
const attached = (options = "") => `const network = await lab.startNetwork(${options});
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());`;
const pause = (seconds) => `await new Promise((done) => setTimeout(done, ${seconds}000));`;
const suite = (bodies, conf = {}) => ({
  files: suiteOf(
    Object.fromEntries(
      Object.entries(bodies).map(([name, body]) => [`${name}.ts`, testFile(body)]),
    ),
    { resources, ...conf },
  ),
});
const passes = (bodies, conf) => runToPass(["s:virtual"], suite(bodies, conf));

describe("a sound network passes", { concurrency: 2 }, () => {
  test("when a test ends in the middle of things", () =>
    passes({
      call: `${attached()} await lab.call(alice, bob);`,
      dialling: `${attached()} await alice.dial(bob);`,
      sms: `${attached()} await bob.disconnect(); await alice.sendSms(bob);`,
    }));

  test("when a daemon restarts or stops during a call", async () => {
    const inCall = `${attached()} await network.cells[0].keepAlive(); await lab.call(alice, bob);`;
    const daemons = ["msc", "bsc", "stp", "mscMgw", "bscMgw", "hlr"];
    const deeds = daemons.flatMap((daemon) => [`${daemon}.restart`, `${daemon}.stop`]);
    const bodies = ["msc.restart", ...sample(1, deeds.slice(1))].map((deed) => [
      deed.replace(".", "_"),
      `${inCall} await network.${deed}(); ${pause(20)}
      for (const call of await alice.calls()) await call.hangUp(); ${pause(50)}`,
    ]);
    const { read } = await passes(Object.fromEntries(bodies));
    assert.match(read("junit.xml"), /<skipped [^>]*message="What was in use when the A interface/);
  });

  test("with a phone that goes back to its old channel", () =>
    passes(
      {
        assignment: `${attached()} await (await lab.handset(alice)).refuse("new-channel");
          await assert.rejects(lab.call(alice, bob));
          await lab.waitForMessage("RR Assignment Failure");`,
        handover: `${attached("{ bts: [await lab.bts(), await lab.bts()] }")}
          await lab.call(alice, bob);
          await (await lab.handset(alice)).refuse("new-channel");
          const { bts } = await network.bsc.waitForChannel({ modem: alice });
          await assert.rejects(network.bsc.handOver(alice, network.cells[1 - bts]), /SABM/);
          await lab.waitForMessage("RR Handover Failure");`,
      },
      { resources: { ...resources, bts: [{ times: 2 }] }, config: { cells: { neighbours: true } } },
    ));

  test("with a silent phone only where the cell allows uplink DTX", async () => {
    const body = (line) => `const bts = await lab.bts(); await bts.addConfig("${line}");
      ${attached("{ bts: [bts] }")} await (await lab.handset(alice)).equip({ dtx: true });
      await lab.call(alice, bob);
      await lab.waitForSpeech(alice, bob, { judgedBy: "rtp" });`;
    const bodies = { allowed: body("dtx uplink force"), forbidden: body("no dtx uplink") };
    const [allowed, forbidden] = (await run(["s:virtual"], suite(bodies))).result.tests;
    assert.equal(allowed.outcome, "passed", allowed.failure?.message);
    assert.match(forbidden.failure.message, /^virt1 lost 9\d% of virt0's speech/);
  });

  test("with one HLR as the proxy of another", () =>
    passes({
      t: `const home = await lab.hlr(); await home.start();
        const hlr = ["mslookup", " client", "  gateway-proxy " + home.address + " 4222"];
        const network = await lab.startNetwork({ config: { hlr } });
        const modem = await lab.modem();
        await home.addSubscriber(modem);
        await modem.connect(network.plmn);
        await network.waitForAttach(modem);`,
    }));

  test("with subscribers that it makes on demand, who have its numbers", () =>
    passes(
      {
        t: `const network = await lab.startNetwork();
          const [alice, bob] = await lab.modems(2);
          for (const modem of [alice, bob]) await modem.connect(network.plmn);
          for (const modem of [alice, bob]) await network.waitForAttach(modem);
          assert.match(await bob.ussd("*#100#"), new RegExp(" " + (await bob.msisdn())));
          await bob.waitForSms(await alice.sendSms(bob, "hi"));`,
      },
      { config: { msc: { net: { auth_policy: "accept-all" } } } },
    ));

  test("with a no-break space or a byte order mark in an SMS", () =>
    passes({
      t: `const esme = await lab.esme(); ${attached("{ esmes: [esme] }")} await esme.connect();
        await bob.waitForSms(await alice.sendSms(bob, "Total\\u00a0: 5"));
        await esme.waitForSms(await alice.sendSms(await esme.msisdn, "\\ufeffhi"));`,
    }));
});

describe("a stranger's phone", () => {
  const refused = (options = "") => `const network = await lab.startNetwork(${options});
    const modem = await lab.modem();
    await modem.connect(network.plmn);
    await network.waitForReject(modem);`;

  test("is sent back to its own network, whichever request the HLR refuses", async () => {
    const runs = await Promise.all([
      passes({ t: refused() }),
      passes({ t: refused("{ authentication: true }") }),
      passes(
        { t: refused("{ authentication: true }") },
        { config: { msc: { net: { auth_policy: "accept-all" } } } },
      ),
    ]);
    for (const { folder } of runs) {
      const rejects = await decode(join(folder, "t.ts/capture.pcap"), "gsm_a.dtap.rej_cause", [
        "gsm_a.dtap.rej_cause",
      ]);
      assert.deepEqual([...new Set(rejects.flat())], ["13"]);
    }
  });
});
