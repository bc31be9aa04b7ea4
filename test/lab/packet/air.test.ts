// Packets through the real PCU, SGSN and GGSN, under each condition that the phone must meet.
import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, test } from "node:test";
import { longTest, sample } from "../../support/long.ts";
import { packetConf, packetSuite } from "../../support/packet-run.ts";
import { archive, trialWith } from "../../support/trial.ts";
import {
  decode,
  descendantNamed,
  runToPass,
  startRun,
  suiteOf,
  testFile,
  untilHolding,
} from "../../support/virtual-run.ts";

const setPcu = (...lines) =>
  `await pcu.vty("configure terminal", "pcu", ${lines.map((line) => `"${line}"`)});`;
const onTheAir = async ({ folder }) =>
  (await decode(join(folder, "t.ts/capture.pcap"), "gsm_rlcmac", ["_ws.col.Info"])).flat();

// Over TCP, because the PCU drops a packet whose downlink assignment is lost. That hides nothing:
// a segment of this size takes more than seven blocks, so it only arrives if RLC repeats them.
const ECHO = `import os, socket
data = os.urandom(700)
link = socket.create_connection(("198.18.0.1", 7777))
link.sendall(data)
assert link.recv(len(data), socket.MSG_WAITALL) == data`;

describe("packet data", { concurrency: 7 }, () => {
  test("no ping passes while the PCU is stopped, and pings pass again when it is back", async () => {
    const body = `
      const quick = { count: 1, timeoutMs: 3000 };
      const targets = [internet, network.ggsn.address, "127.0.0.1"];
      await Promise.all(targets.map((target) => phone.ping(target, { count: 1 })));
      assert.doesNotMatch(String(await network.sgsn.vty("show cs7 instance 0 asp")), /localhost|asp-clnt/);
      await pcu.stop();
      const silence = /got 0 of 1 replies.*osmo-pcu_\\S+ is not running/s;
      const { ipv4 } = await phone.addresses();
      await Promise.all([
        ...[...targets, ipv4, "0.0.0.0"].map((to) => assert.rejects(phone.ping(to, quick), silence)),
        assert.rejects(internet.ping(phone, quick), silence),
      ]);
      await pcu.start();
      await network.sgsn.waitForBts(network.cells[0]);
      await phone.ping(internet, { count: 1, timeoutMs: 60_000 });`;
    await runToPass(["s:virtual"], packetSuite(body));
  });

  longTest(
    "each coding scheme carries a packet whole, though every seventh block is lost",
    async () => {
      const body = `
      await internet.spawn(["busybox", "nc", "-ll", "-p", "7777", "-e", "cat"]);
      await internet.run(["sh", "-c", "until ss -ltn | grep -q :7777; do sleep 0.1; done"]);
      const radio = await lab.radio(modem);
      await radio.setLoss(1 / 7);
      for (const cs of [1, 2, 3, 4]) {
        await pcu.vty("configure terminal", "pcu", \`cs \${cs}\`, \`cs max \${cs}\`);
        await phone.run(["python3", "-c", ${JSON.stringify(ECHO)}], { timeoutMs: 90_000 });
      }
      assert.ok((await radio.lostBlocks()) > 30);`;
      const before = setPcu("cs 1", "cs max 1", "cs threshold 99 100", "no cs downgrade-threshold");
      const infos = await onTheAir(await runToPass(["s:trx"], packetSuite(body, { before })));
      const seen = new Set(infos.flatMap((info) => /[UD]L DATA: CS\d/.exec(info) ?? []));
      assert.equal(seen.size, 8, [...seen].join());
    },
  );

  for (const bts of sample(1, ["virtual", "trx"])) {
    test(`a GPRS phone works on an EGPRS cell that grants two-phase access, with :${bts}`, async () => {
      const body = `
        assert.match(String(await network.bsc.vty("show running-config")), /gprs mode egprs/);
        // Each but the first begins while the PCU keeps a downlink that it no longer polls.
        await phone.ping(internet, { count: 3, intervalMs: 3400 });`;
      const suite = packetSuite(body, { before: setPcu("two-phase-access") });
      const run = await runToPass([`s:${bts}+egprs`], suite);
      assert.ok((await onTheAir(run)).some((info) => info.includes("PACKET_RESOURCE_REQUEST")));
    });
  }

  for (const victim of sample(1, ["osmo-bts-virtual", "osmo-pcu"])) {
    test(`the death of ${victim} is blamed on it, though the PCU ends either way`, async () => {
      const body = `await lab.startNetwork({ packetData: true });
        await step("holding", () => new Promise(() => {}));`;
      const files = suiteOf({ "t.ts": testFile(body) }, packetConf());
      const { command, folder, read } = startRun(["s:virtual"], { files });
      await untilHolding(folder());
      process.kill(descendantNamed(command.pid, new RegExp(`^\\S*${victim}\\0`)), "SIGKILL");
      await command;
      const { message } = JSON.parse(read("result.json")).tests[0].failure;
      assert.match(message, new RegExp(`^${victim}_\\S+ was killed by SIGKILL`));
    });
  }

  test("a GGSN that is slow to stop still has its tunnels", async () => {
    const content = `#!/bin/sh
      trap 'sleep 1; kill $!; wait' TERM
      setsid /usr/bin/osmo-ggsn "$@" & wait; wait`;
    const build = trialWith({ "osmo-ggsn.1.tgz": archive([{ path: "bin/osmo-ggsn", content }]) });
    const files = suiteOf({ "t.ts": testFile("await (await lab.ggsn()).start();") }, packetConf());
    const run = await runToPass(["s:virtual", build], { files });
    const log = run.read("t.ts/osmo-ggsn_127.0.1.1/osmo-ggsn.log");
    assert.match(log, /APN\(internet\): Stopping/);
    assert.ok(!log.includes("read() failed"), "its tunnel went first");
  });

  longTest("a context follows its phone to another cell", async () => {
    const body = `
      const radio = await lab.radio(modem);
      const { cellId } = await modem.registration();
      const here = (await network.cells[0].describe()).cellId === cellId ? 0 : 1;
      await radio.setLevel(network.cells[here], -100);
      while ((await modem.registration()).cellId === cellId) await modem.scan();
      await phone.ping(internet, { count: 1, timeoutMs: 30_000 });
      await internet.ping(phone, { count: 1 });`;
    const bts = [{ times: 2, type: "osmo-bts-trx" }];
    const suite = packetSuite(body, {
      resources: { bts },
      config: { cells: { neighbours: true } },
      options: "{ bts: [await lab.bts(), await lab.bts()] }",
    });
    const run = await runToPass(["s"], suite);
    assert.match(run.read("t.ts/phones.log"), /routing area update accepted/);
  });

  test("commands run through a context, and their misuse is named", async () => {
    const body = `
      const links = await phone.run(["ip", "-brief", "link"]);
      assert.match(links.stdout, /^lo +DOWN.*\\ndummy\\d+ [^\\n]*\\n$/);
      const script = ["sh", "-c", "echo out; echo err >&2; exit 3"];
      assert.deepEqual(await phone.run(script, { mayFail: true }), { status: 3, stdout: "out\\n", stderr: "err\\n" });
      await assert.rejects(phone.run(script), /exited with status 3: its output ends:\\n(out|err)/);
      await assert.rejects(phone.run(["sleep", "60"], { timeoutMs: 100 }), /Waited 0.1 s for "sleep 60"/);
      await assert.rejects(phone.run("ping"), /argument 1: a list/);
      await assert.rejects(phone.ping("-f"), /a context, the internet or an IP address/);
      for (const own of [internet, network.ggsn.address, "127.0.0.9", "0.0.0.0", "::1"]) {
        await assert.rejects(internet.ping(own), /cannot ping itself/, String(own));
      }
      await assert.rejects(phone.ping(internet, { ipv6: true }), /do not both have an IPv6 address/);
      await assert.rejects(modem.activateContext({ apn: 'a"b' }), /apn: an APN such as internet/);

      const udp = await phone.iperf3({ protocol: "udp", seconds: 2, bitsPerSecond: 8000 });
      assert.ok(udp.bytes > 0 && udp.lostPackets === 0, JSON.stringify(udp));

      const job = await phone.spawn(["sleep", "600"]);
      assert.ok(await job.isRunning());
      await modem.detachPacket();
      assert.deepEqual([await job.isRunning(), await phone.isActive()], [false, false]);
      await assert.rejects(phone.ping(internet), /context for internet has ended/);
      await assert.rejects(modem.activateContext(), /attach it to the SGSN first/);
      await network.sgsn.attach(modem);
      await network.sgsn.attach(modem, { timeoutMs: 14_000 });
      await network.ggsn.restart();
      await (await network.activate(modem)).ping(internet, { count: 1 });`;
    await runToPass(["s:virtual"], packetSuite(body));
  });
});
