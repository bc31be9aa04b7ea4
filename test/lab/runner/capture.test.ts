// A capture that is missing or incomplete acquits nobody.
import assert from "node:assert/strict";
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { findOnPath } from "../../../runner-image/host/builds/programs.ts";
import { trialFor } from "../../faults/planting.ts";
import { folderWith } from "../../support/files.ts";
import { run, suiteOf, testFile, TWO_PHONES } from "../../support/virtual-run.ts";

const TCPDUMP = findOnPath("tcpdump");
const NETWORK = "const network = await lab.startNetwork();";
const FORBIDDEN = "echo 'tcpdump: lo: You do not have permission' >&2; exit 1";
/** What tcpdump does when the kernel has had no room: the packets lack, and it says so at its end. */
const dropping = (filter) => `for word; do shift; set -- "$@" "$last"; last=$word; done; shift
  trap 'echo 3 packets dropped by kernel >&2' USR1 TERM
  ${TCPDUMP} "$@" "($last) and not (${filter})" & until wait; do :; done`;

function runUnder(script, body, { config = {}, args = [] } = {}) {
  const folder = folderWith({ tcpdump: `#!/bin/sh\n${script}\n` });
  chmodSync(join(folder, "tcpdump"), 0o755);
  const files = suiteOf({ "t.ts": testFile(body) }, { resources: TWO_PHONES, config });
  return run(["s:virtual", ...args], { files, env: { PATH: `${folder}:${process.env.PATH}` } });
}

describe("a test", { concurrency: 2 }, () => {
  test("without a capture has no verdict, unless its suite does without the checks", async () => {
    const { result } = await runUnder(FORBIDDEN, NETWORK);
    assert.equal(result.outcome, "Errored");
    assert.match(result.message, /not checked, .*do not have permission.*CAP_NET_RAW/);
    const waived = await runUnder(FORBIDDEN, NETWORK, { config: { checks: { enforce: false } } });
    assert.equal(waived.result.outcome, "Passed");
    assert.match(waived.read("junit.xml"), /<skipped [^>]*message="Broadcasts and procedures/);
  });

  test("whose capture ends early or stays empty has no verdict", async () => {
    const scripts = [`exec ${TCPDUMP} -c 20 "$@"`, "echo listening on lo >&2; exec sleep 999"];
    for (const script of scripts)
      assert.equal((await runUnder(script, NETWORK)).result.outcome, "Errored", script);
  });

  test("whose capture has dropped packets is repeated, and not blamed for what they held", async () => {
    const body = `${NETWORK} await network.attach(lab.modem());`;
    const { result } = await runUnder(dropping("tcp src port 3002"), body);
    assert.deepEqual([result.outcome, result.faults], ["Errored", []]);
    assert.match(result.message, /3 packets dropped/);
    assert.match(result.notes.join("\n"), /t\.ts was run again/);
  });

  test("fails all the same on a breach that the capture proves", async () => {
    const body = `${NETWORK} await network.hlr.restart();
      await new Promise((done) => setTimeout(done, 20_000));
      const socket = (await import("node:dgram")).createSocket("udp4");
      socket.send("MDCX 1 rtpbridge/9@mgw MGCP 1.0\\r\\nC: 5\\r\\nI: 5\\r\\n", 2427, network.bscMgw.address);
      await new Promise((done) => socket.once("message", () => socket.close(done)));`;
    const { result } = await runUnder(dropping("tcp src port 3002"), body);
    assert.equal(result.outcome, "Failed");
    assert.match(result.message, /answered with Error \d+ \(rule no-protocol-error/);
  });

  test("is not repeated if a daemon has crashed in it", async () => {
    const trial = trialFor({ program: "osmo-hlr", plant: { when: "stop", do: "abort" } });
    const { result } = await runUnder(dropping("port 1"), NETWORK, { args: [trial] });
    assert.match(result.message, /osmo-hlr_\S+ crashed with SIGABRT/);
    assert.doesNotMatch(result.notes.join("\n"), /run again/);
  });
});
