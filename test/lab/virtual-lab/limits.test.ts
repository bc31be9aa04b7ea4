// A test that meets a limit of the virtual lab ends at once, and says nothing about the build.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { sample } from "../../support/long.ts";
import { run, suiteOf, testFile, TWO_PHONES } from "../../support/virtual-run.ts";

const ONE_PHONE = `const esme = await lab.esme();
  const network = await lab.startNetwork({ esmes: [esme] });
  const [alice] = await network.attach(lab.modem());
  await esme.connect();
  const deliver = async (from, text) => {
    const sms = { from, to: await alice.msisdn(), text };
    await esme.submit(sms);
    return alice.waitForSms(sms);
  };`;
const inCall = (
  options = "{}",
  prepare = "",
) => `const network = await lab.startNetwork(${options});
  ${prepare}
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const call = await alice.dial(bob);
  await (await bob.waitForCall()).answer();
  await call.waitForState("active");`;
const HANDED_OVER = `${inCall("{ bts: [await lab.bts(), await lab.bts()] }")}
  const { bts } = await network.bsc.waitForChannel({ modem: alice });
  await network.bsc.handOver(alice, network.cells[1 - bts]);`;
const RESOURCES = { ...TWO_PHONES, ip_address: [{ times: 8 }], bts: [{ times: 2 }] };

const LIMITS = {
  "an emoji to a phone": [`${ONE_PHONE} await deliver("555", "hi 😀");`, /ofono cannot read .* 😀/],
  "an emoji from a phone": [
    `const modem = await lab.modem(); await modem.connect(); await modem.sendSms("1", "😀");`,
    /ofono cannot send .* UCS-2/,
  ],
  "an SMS from a call that was handed over": [
    `${HANDED_OVER} await alice.sendSms(bob);`,
    /no SACCH/,
  ],
  "an SMS to such a call": [
    `${HANDED_OVER} await alice.waitForSms(await bob.sendSms(alice));`,
    /no SACCH/,
  ],
  "AMR at 4.75 kbit/s": [
    `${inCall(
      `{ codecs: ["fr3"] }`,
      `await network.bsc.vty("configure terminal", "msc 0", "amr-config 4_75k allowed",
        "amr-config 5_90k forbidden", "exit", "network", "bts 0", "amr tch-f modes 0");`,
    )} await lab.waitForSpeech(alice, bob);`,
    /AMR below 5\.9/,
  ],
  "frequency hopping": [
    "await (await lab.bts()).setHopping(1);",
    /osmo-bts-virtual has no frequency hopping/,
  ],
  "A5/4": [inCall(`{ encryption: "a5_4", authentication: true }`), /no A5\/4/],
  GEA: [
    `const network = await lab.startNetwork({ packetData: true });
    await network.sgsn.vty("configure terminal", "sgsn", "encryption gea 3");
    await network.activate(await lab.modem());`,
    /no GEA/,
  ],
  "radio conditions without bursts": [
    `await lab.radio(await lab.modem());`,
    /software transceiver/,
  ],
  "a dynamic timeslot on osmo-bts-virtual": [
    `const bts = await lab.bts(); await bts.setTimeslot(0, 2, "TCH/F_PDCH");
    await lab.startNetwork({ bts: [bts] });`,
    /no dynamic timeslots/,
  ],
};

const runOn = (bts, body) =>
  run([`s:${bts}`], {
    files: suiteOf({ "t.ts": testFile(body) }, { resources: RESOURCES }),
  });

describe("the virtual lab", { concurrency: 3 }, () => {
  for (const [name, [body, limit, bts = "virtual"]] of sample(3, Object.entries(LIMITS))) {
    test(`names its limit for ${name}`, async () => {
      const { result } = await runOn(bts, body);
      assert.deepEqual([result.outcome, result.faults], ["Errored", []], result.message);
      assert.match(result.message, /^The test has met a limit of the lab: /);
      assert.match(result.message, limit);
    });
  }

  test("carries ordinary senders, and says why a name of 7 characters is garbled", async () => {
    const body = `${ONE_PHONE}
      for (const from of ["Bäcker_1", "555"]) assert.equal((await deliver(from, "hi")).from, from);
      await deliver("My Shop", "hi");`;
    const { result } = await runOn("virtual", body);
    assert.equal(result.outcome, "Failed");
    assert.match(result.message, /from "My Shop@", not "My Shop".*stock osmo-msc/);
  });
});

test("a BTS with one TRX says how to get those for hopping", async () => {
  const { result } = await runOn("trx", "await (await lab.bts()).setHopping(1);");
  assert.match(result.message, /cannot hop with one TRX: .*trx_list/);
});
