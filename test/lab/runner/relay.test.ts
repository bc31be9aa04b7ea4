import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { chartOf } from "../../../core/pages/chart.ts";
import { decode, run, suiteOf, testFile, testNamed } from "../../support/virtual-run.ts";

const START = `const relay = await lab.relay();
const esme = await lab.esme();
const network = await lab.startNetwork({ esmes: [esme] });
const [alice, bob] = await network.attach(lab.modem(), lab.modem());
await network.waitForRelease();
const count = async (name, filter) => (await lab.messages(name, filter)).length;`;
const WITH_PACKETS = `const relay = await lab.relay();
const network = await lab.startNetwork({ packetData: true });
const alice = await lab.modem();`;

/** Each is a test that must pass, by what it shows. */
const CASES = {
  "on A, a message waits until it is released, and the phone's next is not taken for a repetition": `${START}
    const held = await relay.hold("Setup", { from: "BSC", modem: alice });
    const calling = alice.dial(bob);
    await held.wait();
    assert.equal(await count("Setup"), 0);
    await relay.send({ name: "MM Status", elements: { cause: 98 } }, { from: "BSC", modem: alice });
    await held.release();
    await calling;
    await (await bob.waitForCall()).answer();
    await lab.waitForSpeech(alice, bob);
    await relay.send({ name: "Clear Command", elements: { cause: 9 } }, { from: "MSC", modem: bob });
    await (await calling).waitForState("disconnected");`,
  "on A, a test pages in the MSC's name, and refuses a connection": `${START}
    const imsi = (await lab.waitForMessage("Common ID", { modem: bob })).elements.imsi;
    const refusing = await relay.answer("Complete Layer 3 Information", { name: "SCCP Refused" });
    await relay.send({ name: "Paging", elements: { imsi, cells: [6] } }, { from: "MSC" });
    await refusing.wait();
    await lab.waitUntil("a release", async () => (await count("RR Channel Release")) > 2, { timeoutMs: 2000 });`,
  "on RSL, a message comes late, twice or changed": `${START}
    const late = await relay.delay("Channel Activation Ack", 700, { times: 1 });
    await relay.repeat("Paging Command", { times: 1 });
    await relay.alter("RR Channel Release", { rrCause: 3 });
    await bob.waitForSms(await alice.sendSms(bob));
    await network.waitForRelease();
    const { time } = await late.wait();
    const acks = await lab.messages("Channel Activation Ack");
    assert.ok(acks.some((each) => Math.abs(each.time - time - 700) < 100));
    const [first, second] = await lab.messages("Paging Command");
    assert.ok(second.time - first.time < 50);
    assert.equal((await lab.messages("RR Channel Release")).at(-1).cause, 3);`,
  "on OML, the first request of its kind is refused": `const relay = await lab.relay();
    const bts = await lab.bts();
    await bts.keepAlive();
    await relay.answer("Set BTS Attributes", { name: "Set BTS Attributes Nack", elements: { cause: 0x1e } }, { times: 1 });
    await lab.startNetwork({ bts: [bts] });
    assert.deepEqual((await lab.waitForMessage("Set BTS Attributes Nack")).elements.objectClass, [1]);`,
  "on MGCP, a gateway that has never spoken refuses": `${START}
    await relay.answer("CRCX", { name: "CRCX Error", elements: { responseCode: "403" } }, { from: "MSC" });
    await (await alice.dial(bob)).waitForState("disconnected");
    await network.msc.waitForLog("response yields error: 403", { timeoutMs: 1 });`,
  "on GSUP, a test asks in the MSC's name, and a cut link comes back": `${START}
    await relay.drop("Purge MS Result");
    const purged = await relay.drop("Purge MS Error");
    await relay.send({ name: "Purge MS Request", elements: { imsi: [0x09, 0x71, 0x99], domain: 2 } }, { from: "MSC" });
    await purged.wait();
    const cut = await relay.cut("GSUP");
    await assert.rejects(alice.ussd("*#100#"));
    await cut.release();
    await lab.waitUntil("USSD to work", () => alice.ussd("*#100#").catch(() => false));`,
  "on SMPP, both ends are heard": `${START}
    await relay.answer("bind_transceiver", { name: "bind_transceiver_resp", elements: { status: [0, 0, 0, 13] } }, { times: 1 });
    await assert.rejects(esme.connect(), { status: 13 });
    await esme.connect();
    await relay.alter("submit_sm", { shortMessage: "changed" });
    await esme.submit({ to: await alice.msisdn(), text: "sent" });
    await alice.waitForSms({ text: "changed" });`,
  "on Gb and GTP, a context is refused, and a phone is detached": `${WITH_PACKETS}
    await relay.answer("Create PDP Context Request", { name: "Create PDP Context Response", elements: { cause: 219 } }, { times: 1 });
    await assert.rejects(network.activate(alice), /unknown APN/);
    await relay.alter("Activate PDP Context Request", { apn: "\\x07nowhere" }, { times: 1 });
    await assert.rejects(network.activate(alice), /unknown APN/);
    await network.activate(alice);
    await relay.send({ name: "Detach Request", elements: { detachType: 9 } }, { from: "Phone", modem: alice });
    await network.sgsn.waitForDetach(alice);`,
  "on the air, a phone ignores GMM, says something else, and hears what nobody has sent": `${WITH_PACKETS}
    const air = { interface: "Air", modem: alice };
    const ignored = await relay.drop("Attach Accept", { ...air, times: 1 });
    await network.activate(alice);
    assert.equal(await ignored.count(), 1);
    assert.ok((await lab.messages("Attach Accept")).length > 1);
    await relay.send({ name: "GMM Identity Request", elements: { identityType: 3 } }, { ...air, from: "BTS" });
    await lab.waitUntil("its IMEISV", async () => (await lab.messages("GMM Identity Response")).some(({ elements }) => (elements.identity[0] & 7) === 3));
    await relay.alter("CM Service Request", { identity: [0xf4, 1, 2, 3, 4] }, air);
    await assert.rejects(alice.ussd("*#100#"));
    assert.equal((await lab.waitForMessage("CM Service Reject")).cause, 4);`,
  "on SGs, a message is lost": `${START}
    const mme = await lab.mme(network.msc);
    const lost = await relay.drop("SGsAP-LOCATION-UPDATE-ACCEPT", { times: 1 });
    await assert.rejects(mme.attach(alice));
    assert.equal(await lost.count(), 1);`,
  "no rule blames a daemon for a lost answer, and what it has left can be seen": `${START}
    await relay.drop("Clear Complete");
    await relay.drop("DLCX", { from: "BSC" });
    await (await lab.call(alice, bob)).hangUp();
    assert.match((await lab.leftBehind({ timeoutMs: 50_000 })).join(), /osmo-mgw\\S+ still has the endpoint/);`,
  "a mistake in an order is named at once": `const relay = await lab.relay();
    await assert.rejects(relay.drop("Clear Comand"), /did you mean "Clear Command"/);
    await assert.rejects(relay.drop("Opstart", { interface: "A" }), /meets no Opstart on A/);
    await assert.rejects(relay.drop("Setup", { interface: "Air" }), /needs the option modem/);
    await assert.rejects(relay.alter("Paging", { cels: 6 }), /has no cels/);
    await assert.rejects(relay.alter("Paging", { cells: 256 }), /argument 2, cells/);
    await assert.rejects(relay.send({ name: "Reset" }, { from: "MSC" }), /No message to or from the MSC/);`,
  "a relay must come before the daemons": `await (await lab.hlr()).start();
    await assert.rejects(lab.relay(), /osmo-hlr\\S+ has been started/);`,
  "a daemon comes back after a signal that ends it, with another configuration if it has one": `const hlr = await lab.hlr();
    await hlr.start();
    assert.equal(await hlr.signal("SIGUSR1"), undefined);
    assert.equal(await hlr.signal("SIGABRT"), "was killed by SIGABRT");
    await hlr.useConfig("hlr", " store-imei");
    await hlr.restart();
    assert.ok((await hlr.vty("show running-config")).includes(" store-imei"));`,
};

const names = Object.keys(CASES);
const fileOf = (name) => `t${String(names.indexOf(name)).padStart(2, "0")}.ts`;
const files = suiteOf(
  Object.fromEntries(names.map((name) => [fileOf(name), testFile(CASES[name])])),
  {
    resources: { ip_address: [{ times: 8 }], bts: [{}], modem: [{ times: 2, features: ["gprs"] }] },
  },
);
const { result, folder } = await run(["s:virtual"], { files });

for (const name of names) {
  test(name, () => {
    const { outcome, failure } = testNamed(result, fileOf(name));
    assert.equal(outcome, "passed", `${failure?.message}\n${failure?.detail}`);
  });
}

test("the chart shows each deed, and Wireshark reads what the relay has built", async () => {
  const capture = (name) => join(folder, fileOf(name), "capture.pcap");
  const { marks } = await chartOf(capture(names[0]), testNamed(result, fileOf(names[0])));
  assert.deepEqual(
    marks.filter(({ kind }) => kind === "relay").map(({ text }) => text),
    [
      "The relay holds Setup, BSC → MSC",
      "The relay sends MM Status on A, from the BSC",
      "The relay passes on Setup",
      "The relay sends Clear Command on A, from the MSC",
    ],
  );
  for (const name of names.filter((each) => /^on (A|RSL|MGCP|Gb)/.test(each)))
    assert.deepEqual(await decode(capture(name), "_ws.malformed", ["_ws.col.Info"]), [], name);
});
