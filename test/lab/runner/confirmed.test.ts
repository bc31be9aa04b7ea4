// What a modem says must also hold at the network.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { runToPass, suiteOf, testFile, TWO_PHONES } from "../../support/virtual-run.ts";

const faulty = (fault) => ({
  NODE_OPTIONS: `--import ${import.meta.resolve("./stand-ins/faulty-port.ts")}`,
  AT_FAULT: fault,
});
const CALL = `const network = await lab.startNetwork();
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  const connect = async () => {
    const legs = [await alice.dial(bob), await bob.waitForCall({ from: alice })];
    await legs[1].answer();
    for (const leg of legs) await leg.waitForState("active");
    return legs;
  };
  const [outgoing, incoming] = await connect();`;

describe("a modem", { concurrency: 3 }, () => {
  test("whose notice of a call's end is lost does not keep the call", async () => {
    const body = `${CALL}
      await incoming.hangUp();
      await assert.rejects(outgoing.remainsActive(20_000), /the network no longer has it/);
      assert.deepEqual(await alice.calls(), []);
      const [, again] = await connect();
      await (await alice.calls())[0].hangUp();
      await again.waitForState("disconnected", { timeoutMs: 20_000 });`;
    const files = suiteOf({ "t.ts": testFile(body) });
    const { result } = await runToPass(["s:virtual"], { files, env: faulty("lost") });
    assert.match(result.notes.join("\n"), /virt0 did not tell that a call was disconnected/);
  });

  test("whose notice crosses a command has both understood", async () => {
    const body = `${CALL}
      await incoming.hangUp();
      await network.waitForRelease();
      assert.deepEqual(await alice.scan(), [network.plmn]);
      await outgoing.waitForState("disconnected");`;
    const files = suiteOf({ "t.ts": testFile(body) });
    const { result } = await runToPass(["s:virtual"], { files, env: faulty("crossed") });
    assert.doesNotMatch(result.notes.join("\n"), /did not tell/);
  });

  test("that the network has forgotten is not registered, attached or in a context", async () => {
    const body = `const network = await lab.startNetwork({ packetData: true });
      const modem = await lab.modem();
      const context = await network.activate(modem);
      const answers = async () =>
        [await modem.isRegistered(), await modem.isPacketAttached(), await context.isActive()];
      assert.deepEqual(await answers(), [true, true, true]);
      await network.msc.vty("enable", \`subscriber imsi \${await modem.imsi()} expire\`);
      assert.deepEqual(await answers(), [false, true, true]);
      assert.equal((await modem.registration()).status, "unregistered");
      await network.sgsn.restart();
      assert.deepEqual(await answers(), [false, false, false]);`;
    const resources = {
      ...TWO_PHONES,
      ip_address: [{ times: 8 }],
      modem: [{ features: ["gprs"] }],
    };
    await runToPass(["s:virtual"], { files: suiteOf({ "t.ts": testFile(body) }, { resources }) });
  });
});
