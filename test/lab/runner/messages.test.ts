// lab.messages and lab.waitForMessage, on each interface.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { chartOf } from "../../../core/pages/chart.ts";
import { MESSAGE_NAMES } from "../../../gsm/capture/names.ts";
import { run, suiteOf, testFile, testNamed, TWO_PHONES } from "../../support/virtual-run.ts";

const START = `const esme = await lab.esme();
  await esme.setPassword("sesame");
  const network = await lab.startNetwork({ authentication: true, esmes: [esme] });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const way = ({ interface: where, from, to }) => [where, from.role, to.role].join();`;

const files = suiteOf(
  {
    "ends.ts": testFile(`const began = Date.now();
    ${START}
    await esme.connect();
    await (await lab.cbc(network.bsc)).keepAlive();
    await lab.call(alice, bob);
    const ways = {
      "Channel Request": "Air,Phone,BTS",
      "RR Paging Request": "Air,BTS,Phone",
      "RR Assignment Command": "RSL,BSC,BTS",
      "Opstart Ack": "OML,BTS,BSC",
      Setup: "A,BSC,MSC",
      "CRCX OK": "MGCP,MSC's MGW,MSC",
      "Update Location Request": "GSUP,MSC,HLR",
      bind_transceiver: "SMPP,ESME,MSC",
      "CBSP Keep-Alive Complete": "CBSP,BSC,CBC",
    };
    for (const [name, wanted] of Object.entries(ways))
      assert.equal(way(await lab.waitForMessage(name)), wanted);

    const hops = [];
    for (const where of ["Air", "RSL", "A"])
      hops.push((await lab.messages("Setup", { interface: where }))[0]);
    const [air, rsl, a] = hops;
    assert.deepEqual([air.octets, rsl.octets], [a.octets, a.octets]);
    assert.ok(began < rsl.time && rsl.time < a.time && a.time < Date.now());
    assert.match(air.channel, /^\\d+\\/\\d\\.\\d$/);
    assert.deepEqual([rsl.channel, rsl.from], [air.channel, air.to]);
    assert.deepEqual([a.from.id, a.to.id], [network.bsc.address, network.msc.address]);
    const [offered] = await lab.messages("Setup", { modem: bob });
    assert.ok(a.elements.calledNumber && offered.elements.callingNumber);
    assert.notEqual(offered.connection, a.connection);
    for (const name of ["Paging", "Update Location Result"])
      assert.equal((await lab.messages(name, { modem: bob })).length, 1, name);
    assert.deepEqual(await lab.messages("Paging", { modem: alice }), []);
    assert.deepEqual(await lab.messages("RR RR Status"), []);`),
    "secrets.ts": testFile(`${START}
    await esme.connect();
    const vectors = await lab.waitForMessage("Send Auth Info Result");
    const { rand } = (await lab.waitForMessage("Authentication Request")).elements;
    assert.equal(rand.length, 16);
    assert.deepEqual(Object.keys(vectors.elements), ["imsi"]);
    assert.deepEqual(vectors.octets.slice(3), vectors.elements.imsi);
    const bind = await lab.waitForMessage("bind_transceiver");
    assert.equal(Buffer.from(bind.elements.password).toString(), "******");
    assert.ok(!Buffer.from(bind.octets).includes("sesame"));`),
    "typo.ts":
      testFile(`await assert.rejects(lab.messages("Hold Rejct"), /did you mean "Hold Reject"/);
    await assert.rejects(lab.waitForMessage("Channel Release"), /did you mean "RR Channel Release"/);`),
    "packets.ts": testFile(`const network = await lab.startNetwork({ packetData: true });
    const [modem] = await network.attach(lab.modem());
    await network.activate(modem);
    const accept = await lab.waitForMessage("Activate PDP Context Accept", { modem });
    assert.deepEqual([accept.interface, accept.to.role], ["Gb", "Phone"]);
    const created = await lab.waitForMessage("Create PDP Context Response");
    assert.deepEqual([created.cause, created.to], [128, accept.from]);`),
  },
  { resources: { ...TWO_PHONES, ip_address: [{ times: 8 }] } },
);
const { folder, result, output } = await run(["s"], { files });

for (const [file, behaviour] of Object.entries({
  "ends.ts": "a message has its time, interface, ends, channel and elements",
  "packets.ts": "the messages of Gb and GTP can be awaited",
  "secrets.ts": "no authentication vector and no password comes out",
  "typo.ts": "a wrong name gets a suggestion",
})) {
  test(behaviour, () => assert.equal(testNamed(result, file).outcome, "passed", output));
}

test("each name in a chart is one that the API takes", async () => {
  for (const file of ["ends.ts", "packets.ts"]) {
    const { rows } = await chartOf(join(folder, file, "capture.pcap"));
    assert.ok(rows.length > 20);
    assert.deepEqual(
      rows.filter(({ name }) => !MESSAGE_NAMES.includes(name)),
      [],
    );
  }
});
