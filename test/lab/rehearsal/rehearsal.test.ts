// The example pool names addresses that are not ours. Should a rehearsal ever leak, it is still
// inside this file's own network namespace.
import "../../support/virtual-node.ts";
import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { describe, test } from "node:test";
import { parse } from "yaml";
import { packagePath } from "../../../core/package-files.ts";
import { folderWith } from "../../support/files.ts";
import { decode, run, runToPass, startRun, suiteOf, testFile } from "../../support/virtual-run.ts";

const example = (file) => readFileSync(packagePath(`examples/hardware-lab/${file}`), "utf8");
const POOL = parse(example("resources.conf"), { merge: true });

const labWith = (pool) => ({
  "lab/paths.conf": "state_dir: ./state\n",
  "lab/resources.conf": JSON.stringify({ ...POOL, ...pool }),
  "lab/defaults.conf": example("defaults.conf"),
});
const REHEARSE = ["--rehearse", "-c", "lab"];

/** A folder of programs that only note that they were called, and then fail. */
function traps(...names) {
  const folder = folderWith();
  for (const name of names) {
    const script = `#!/bin/sh\necho "${name}: not allowed here" | tee -a ${folder}/called >&2\nexit 1\n`;
    writeFileSync(join(folder, name), script, { mode: 0o755 });
  }
  return { PATH: `${folder}:${process.env.PATH}`, called: join(folder, "called") };
}

describe("a rehearsal", { concurrency: 4 }, () => {
  test("hands a call between two types of BTS, touches nothing, and says what stood in", async (t) => {
    const { PATH, called } = traps("ssh", "scp", "sispmctl", "abisip-find", "ipaccess-config");
    const [bus, stateDir] = ["bus", "state"].map((name) => join(folderWith(), name));
    const systemBus = createServer(() => writeFileSync(called, "the system bus")).listen(bus);
    t.after(() => systemBus.close());
    await once(systemBus, "listening");
    const [sysmo, , usrp] = POOL.bts;
    const power_supply = { type: "sispm", device: "01:02:03:04:05", port: 1 };
    const bts = [sysmo, { ...usrp, trx_list: [{ power_supply }] }];
    const env = {
      PATH,
      DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${bus}`,
      OSMO_GSM_TESTER_STATE_DIR: stateDir,
    };

    const { result, output, read } = await runToPass(["handover", ...REHEARSE], {
      files: labWith({ bts }),
      env,
    });
    assert.deepEqual([existsSync(called), existsSync(stateDir)], [false, false]);
    const cell = { kind: "bts", playedBy: "osmo-bts-trx on the software transceiver", madeUp: [] };
    const phone = {
      kind: "modem",
      type: "ofono",
      playedBy: "a software phone",
      madeUp: ["imsi", "ki"],
    };
    assert.deepEqual(result.rehearsal.standIns, [
      { ...cell, label: "sysmo", type: "osmo-bts-sysmo" },
      { ...cell, label: "usrp", type: "osmo-bts-trx" },
      { ...phone, label: "left" },
      { ...phone, label: "right" },
    ]);
    assert.match(output, /rehearsal: sysmo \(osmo-bts-sysmo\) is played by osmo-bts-trx on/);
    assert.match(output, /^Passed .* handover \(rehearsal, fast clock: .*\)$/m);
    assert.match(read("junit.xml"), /name="rehearsal" value="true"/);
    assert.match(read("junit.xml"), /name="stand-in\.3" value="left .* made-up imsi, ki"/);
  });

  test("has the pool's addresses, traits and SIM algorithms, and no way out", async (t) => {
    const outside = createServer().listen(0, "127.0.0.1");
    t.after(() => outside.close());
    await once(outside, "listening");
    const body = `
      const { connect } = await import("node:net");
      const { once } = await import("node:events");
      const { networkInterfaces } = await import("node:os");
      assert.deepEqual(Object.keys(networkInterfaces()), ["lo"]);
      await assert.rejects(once(connect(${outside.address().port}, "127.0.0.1"), "connect"), /ECONNREFUSED/);

      const bts = await lab.bts({ type: "ipa-nanobts" });
      assert.deepEqual([bts.label, bts.band, bts.address], ["nano", "GSM-1900", "192.168.50.103"]);
      const network = await lab.startNetwork({ bts: [bts], encryption: "a5_3", authentication: true });
      assert.match(network.bsc.address, /^192\\.168\\.50\\./);
      const [left] = await network.attach(lab.modem(), lab.modem());
      assert.deepEqual([left.label, left.features], ["left", ["sms", "voice", "ussd", "gprs", "sim"]]);`;
    const modem = [
      { ...POOL.modem[0], auth_algo: "milenage" },
      { ...POOL.modem[1], auth_algo: "comp128v3", imsi: "001010000000007" },
    ];
    const files = { ...labWith({ modem }), ...suiteOf({ "t.ts": testFile(body) }) };

    const { result, folder } = await runToPass(["s:nanobts", ...REHEARSE], { files });
    assert.deepEqual(
      result.rehearsal.standIns.map(({ madeUp }) => madeUp),
      [[], ["imsi", "ki", "opc"], ["ki", "auth_algo"]],
    );
    const longAnswers = await decode(
      join(folder, "t.ts/capture.pcap"),
      "gsmtap && gsm_a.dtap.xres",
    );
    assert.equal(longAnswers.length, 1);
  });

  test("is planned as usual, and a refusal says that it was one too", async () => {
    const { exitCode, result } = await run(["sms:band_850", ...REHEARSE], { files: labWith() });
    assert.deepEqual([exitCode, result.rehearsal], [2, { standIns: [] }]);
    assert.match(result.message, /band=GSM-850/);
  });

  test("is refused where no namespace can be had", async () => {
    const { command, folder } = startRun(["sms:sysmo", ...REHEARSE], {
      files: labWith(),
      env: { PATH: traps("unshare").PATH },
    });
    const { exitCode, all } = await command;
    assert.equal(exitCode, 2);
    assert.match(all, /needs a network namespace of its own.*unshare: not allowed here/);
    assert.ok(!existsSync(folder()), "something was run");
  });
});
