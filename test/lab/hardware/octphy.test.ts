import { LOCAL, runWith } from "./rig.ts";
import assert from "node:assert/strict";
import { test } from "node:test";
import { archive, trialWith } from "../../support/trial.ts";

const content = '#!/bin/sh\necho "arguments: $*"\n';
const trial = trialWith({ "osmo-bts.1.tgz": archive([{ path: "bin/osmo-bts-octphy", content }]) });
const [A, B] = ["00:0c:90:00:00:0a", "00:0c:90:00:00:0b"];
const run = (trx_list) =>
  runWith({ type: "osmo-bts-octphy", addr: LOCAL, trx_list }, [
    "cell:octphy",
    "-t",
    "=up",
    trial,
  ]).ended();

test("renders one PHY for each hw_addr, with an instance for each of its TRX", async () => {
  const { read } = await run([
    { hw_addr: A, net_device: "eth1" },
    { hw_addr: B, net_device: "eth2" },
    { hw_addr: A.toUpperCase() },
  ]);
  const folder = `up.ts/osmo-bts-octphy_${LOCAL}`;
  const config = read(`${folder}/osmo-bts-octphy.cfg`).split("\n");
  assert.deepEqual(
    config.filter((line) => /^ *(phy|octphy|instance|trx) /.test(line)).map((line) => line.trim()),
    [
      ["phy 0", `octphy hw-addr ${A}`, "octphy net-device eth1", "instance 0", "instance 1"],
      ["phy 1", `octphy hw-addr ${B}`, "octphy net-device eth2", "instance 0"],
      ["trx 0", "phy 0 instance 0", "trx 1", "phy 1 instance 0", "trx 2", "phy 0 instance 1"],
    ].flat(),
  );
  assert.match(read(`${folder}/osmo-bts-octphy.log`), /^arguments: -c \S+octphy\.cfg -t 3$/m);
});

test("names the TRX that lacks its hw_addr", async () => {
  const { outcome, message, faults } = await run([{ hw_addr: A, net_device: "eth1" }, {}]);
  assert.deepEqual([outcome, faults], ["Errored", []]);
  assert.match(message, /trx_list\[1\] needs hw_addr/);
});
