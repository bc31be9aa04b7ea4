import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { AIR_ADDRESS, SPECTRA } from "../../../core/virtual-link/air.ts";
import { GSMTAP_PORT } from "../../../gsm/capture/interfaces.ts";
import { encodeFrame } from "../../../gsm/coding/gsmtap.ts";
import { execute, PHONES, planFor, startPhones } from "../../support/virtual-node.ts";
import { testFile } from "../../support/virtual-run.ts";

// The phones run in this process, so a crash of theirs fails this test.
const { dbusAddress, stateDir } = await startPhones(PHONES.slice(0, 2));
const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { numRuns, seed: 6 });
const bytes = fc.uint8Array({ maxLength: 60, size: "max" }).map((array) => Buffer.from(array));

async function jamAir(arfcn) {
  const socket = createSocket("udp4");
  await once(socket.bind(0, AIR_ADDRESS), "listening");
  socket.setMulticastInterface(AIR_ADDRESS);
  const frame = fc.record({
    uplink: fc.constant(false),
    arfcn: fc.constantFrom(arfcn, 1),
    timeslot: fc.nat(1),
    subslot: fc.nat(3),
    channel: fc.constantFrom(1, 2, 4, 5, 7, 8, 9, 0x10, 0x87),
    frameNumber: fc.nat(2 ** 32 - 1),
    block: bytes,
  });
  for (const datagram of sample(fc.oneof(bytes, frame.map(encodeFrame)), 3000)) {
    await new Promise((sent) =>
      socket.send(datagram, GSMTAP_PORT, SPECTRA.main.downlinkGroup, sent),
    );
    await setImmediate();
  }
  socket.close();
}

async function jamAtPort() {
  const [, port] = /Port=(\d+)/.exec(readFileSync(join(stateDir, "phonesim.conf"), "utf8"));
  const socket = connect(Number(port), AIR_ADDRESS).setEncoding("latin1");
  const stems = ["AT", "AT+CMGS=", "AT+CMGS=9\r", "AT+COPS=1,2,", "AT+CUSD=1,", "ATD", "AT+CREG="];
  const lines = fc.tuple(
    fc.constantFrom("", ...stems),
    bytes,
    fc.constantFrom("\r", "\x1a", "\x1b", ""),
  );
  let answers = "";
  socket.on("data", (text) => (answers += text));
  for (const parts of sample(lines, 1000)) {
    socket.write(Buffer.concat(parts.map((part) => Buffer.from(part))));
    await setImmediate();
  }
  socket.write(`${"A".repeat(100_000)}\x1b\r\x1b\rAT+CIMI\r`);
  while (!answers.includes(PHONES[0].imsi)) await once(socket, "data");
  socket.destroy();
}

test("phones outlast garbage on the air and on the AT port", { timeout: 120_000 }, async () => {
  const plan = planFor({
    "t.ts": testFile(`
      const network = await lab.startNetwork();
      const [alice, bob] = await network.attach(lab.modem(), lab.modem());
      const { existsSync } = await import("node:fs");
      await step("jammed", async () => {
        while (!existsSync(config.suite.calm)) await new Promise((wake) => setTimeout(wake, 50));
      });
      await network.attach(alice, bob);
      await bob.waitForSms(await alice.sendSms(bob));
    `),
  });
  plan.suite.config = { calm: join(stateDir, "calm") };
  const jam = async () => {
    await Promise.all([jamAir(plan.resources.bts[0].trx_list[0].arfcn), jamAtPort()]);
    writeFileSync(plan.suite.config.calm, "");
  };
  const onEvent = ({ message }) => message === "jammed" && jam();

  const { result } = await execute(plan, { dbusAddress, onEvent });

  assert.equal(result.outcome, "Passed", result.message);
});
