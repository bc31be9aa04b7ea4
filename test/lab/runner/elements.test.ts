import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { execute, planFor, startPhones } from "../../support/virtual-node.ts";
import { testFile, TWO_PHONES } from "../../support/virtual-run.ts";

const { dbusAddress } = await startPhones();

async function passes(plan) {
  const finished = await execute(plan, { dbusAddress });
  assert.equal(finished.result.outcome, "Passed", JSON.stringify(finished.result.tests[0].failure));
  return finished;
}

describe("a test", { concurrency: true }, () => {
  test("can start single elements with the servers last", async () => {
    const body = `
      const [hlr, mgw, bts, modem] = [await lab.hlr(), await lab.mgw(), await lab.bts(), await lab.modem()];
      const msc = await lab.msc({ hlr, mgw });
      const bsc = await lab.bsc({ msc });
      const stp = await lab.stp({ address: hlr.address });
      assert.equal(await hlr.addSubscriber(modem, { msisdn: "4242" }), "4242");
      await bsc.addBts(bts);
      assert.equal(await bsc.isRunning(), false);
      for (const element of [bsc, bts, msc, mgw, hlr, stp]) await element.start();
      await assert.rejects(bsc.setEncryption("a5_1"), /has been started/);
      await bsc.waitForBts(bts);
      const mark = await msc.logMark();
      await modem.connect(msc.plmn);
      await msc.waitForAttach(modem);
      assert.match(await msc.waitForLog("LOCATION UPDATE ACCEPT", { mark }), /MSISDN-4242/);
      assert.deepEqual(await msc.grepLog("LOCATION UPDATE ACCEPT", await msc.logMark()), []);
      assert.equal((await modem.info()).Manufacturer, "gsmlab");
      await assert.rejects(bsc.ctrl("no.such.variable"), { name: "Refused" });

      await hlr.deleteSubscriber(modem);
      await modem.connect(msc.plmn);
      await msc.waitForReject(modem);
      await bts.stop();
      while (await bsc.isBtsConnected(bts));
    `;
    await passes(planFor({ "t.ts": testFile(body) }));
  });

  test("can start an STP before its MSC and BSC exist, and use a second TRX", async () => {
    const body = `
      const [stp, hlr, mgw, bts] = [await lab.stp(), await lab.hlr(), await lab.mgw(), await lab.bts()];
      for (const element of [stp, hlr, mgw]) await element.start();
      const msc = await lab.msc({ hlr, mgw, stp });
      const bsc = await lab.bsc({ msc });
      for (const timeslot of [2, 3, 4, 5, 6, 7]) await bts.setTimeslot(0, timeslot, "PDCH");
      await bsc.addBts(bts);
      for (const element of [msc, bsc, bts]) await element.start();
      await bsc.waitForBts(bts);
      const [alice, bob] = await lab.modems();
      for (const modem of [alice, bob]) {
        await hlr.addSubscriber(modem);
        await modem.connect(msc.plmn);
        await msc.waitForAttach(modem);
      }
      const call = await alice.dial(bob);
      await (await bob.waitForCall()).answer();
      await call.waitForState("active");
      assert.equal((await bsc.waitForChannel({ modem: bob })).trx, 1);
      await bob.waitForSms(await alice.sendSms(bob, "in a call"));
      assert.equal(await call.state(), "active");
    `;
    const modifiers = { bts: [{ num_trx: 2, max_trx: 2 }] };
    await passes(planFor({ "t.ts": testFile(body) }, { resources: TWO_PHONES, modifiers }));
  });

  test("can have an ESME send a text of several parts", async () => {
    const body = `
      const esme = await lab.esme();
      const network = await lab.startNetwork({ esmes: [esme] });
      const [modem] = await network.attach(lab.modem());
      await esme.connect();
      const sms = { to: await modem.msisdn(), text: "я".repeat(70) + " end" };
      await esme.waitForReceipt(await esme.submit(sms, { receipt: true }));
      await modem.waitForSms(sms);
    `;
    await passes(planFor({ "t.ts": testFile(body) }));
  });

  test("can have each of two ESMEs receive its own, and send from a number with a plus", async () => {
    const body = `
      const esmes = [await lab.esme(), await lab.esme()];
      await esmes[0].setPassword("12345678");
      await esmes[0].setSystemId("fifteen-letters");
      const network = await lab.startNetwork({ esmes });
      const [modem] = await network.attach(lab.modem());
      for (const esme of esmes) await esme.connect();
      await esmes[0].waitForSms(await modem.sendSms(esmes[0].msisdn, "a@b.c 5_$"));
      const long = await modem.sendSms(esmes[1].msisdn, "я".repeat(70) + " end");
      await esmes[1].waitForSms(long);
      assert.equal(await esmes[0].hasReceivedSms({ text: long.text }), false);
      const sms = { from: "+4912345", to: await modem.msisdn(), text: "hello" };
      await esmes[0].submit(sms);
      assert.equal((await modem.waitForSms(sms)).from, "+4912345");
    `;
    await passes(planFor({ "t.ts": testFile(body) }));
  });

  test("keeps the algorithm that it gave a subscriber when it attaches it", async () => {
    const body = `
      const network = await lab.startNetwork({ authentication: true });
      const modem = await lab.modem();
      await network.addSubscriber(modem, { algorithm: "comp128v3" });
      await assert.rejects(network.attach(modem), /authentication failed/);
    `;
    await passes(planFor({ "t.ts": testFile(body) }));
  });

  test("may leave the loser of a race behind", async () => {
    const body = `const modem = await lab.modem();
      await Promise.race([modem.waitForSms({ text: "never" }), modem.imsi()]);`;
    await passes(planFor({ "t.ts": testFile(body) }, { resources: { modem: [{}] } }));
  });

  test("gets its settings, its own modules in full TypeScript, and the lab's templates", async () => {
    const files = {
      "lib/answer.ts": "export enum Answer { Everything = 42 }",
      "t.ts": `import { Answer } from "./lib/answer.js";\n${testFile(`
        assert.equal(Number(config.test.answer), Answer.Everything);
        const stp = await lab.stp();
        await stp.start();
        assert.ok((await stp.vty("show running-config")).includes("banner motd file a&b<c"));
      `)}`,
    };
    const plan = planFor(files, { resources: { ip_address: [{}] } });
    plan.suite.config = { t: { answer: "42" } };
    plan.templates["parts.njk"] = `{% macro logging() %}{% endmacro %}
{% macro vty(address) %}
banner motd file {{ "a&b<c" }}
line vty
 no login
 bind {{ address }}
{% endmacro %}`;
    await passes(plan);
  });
});
