// Ordinary mistakes in a network's files. Each fails the run, and its message has the line.
import "../../support/virtual-node.ts";
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { longTest, sample } from "../../support/long.ts";
import { edited, ownNetwork, PASSWORDS, placeOf, runOn } from "../../support/own-network.ts";

const FILES = ownNetwork({ cells: 3 });
const [MSC, BSC, STP] = ["core/osmo-msc.cfg", "site/osmo-bsc.cfg", "core/osmo-stp.cfg"];

/** The file, its edit, what the message says, and the line that it names if that is not the new one. */
const MISTAKES = {
  "a PLMN that differs": [
    BSC,
    "country code 262",
    "country code 901",
    /the BSC's PLMN is 901-42, but the MSC's is 262-42/,
  ],
  "no cipher in common": [
    BSC,
    "a5 0 1 3",
    "a5 0",
    /the BSC permits A5\/0, but the MSC A5\/1 and A5\/3/,
  ],
  "the wrong address of the HLR": [
    MSC,
    "hlr\n remote-ip 127.0.0.1",
    "hlr\n remote-ip 192.0.2.1",
    /names its HLR as 192.0.2.1 port 4222, but \S+osmo-hlr.cfg:\d+ listens at 127.0.0.1/,
    " remote-ip 192.0.2.1",
  ],
  "the wrong port of the MGW": [
    MSC,
    "mgw remote-ip 127.0.0.1",
    "mgw remote-port 2428",
    /names its MGW as 127.0.0.1 port 2428, but \S+osmo-mgw.cfg:\d+ listens at 127.0.0.1 port 2427/,
  ],
  "the wrong port of the STP": [
    BSC,
    "to-core 2905",
    "to-core 2906",
    /names its STP as 192.0.2.10 port 2906/,
    "remote-ip 192.0.2.10",
  ],
  "the wrong port of the SGSN": [
    BSC,
    "remote udp port 23000",
    "remote udp port 2157",
    /names its SGSN as 192.0.2.10 port 2157/,
    "nsvc 0 remote ip",
  ],
  "the wrong point code of the MSC": [
    BSC,
    "  point-code 1.10.1",
    "  point-code 1.10.2",
    /seeks its MSC at the point code 1.10.2, but the MSC has 1.10.1/,
  ],
  "one point code for both": [
    BSC,
    "point-code 1.10.3",
    "point-code 1.10.1",
    /the BSC has the MSC's point code/,
  ],
  "an STP that admits nobody": [
    STP,
    "connections dynamic-permitted",
    "connections pre-configured",
    /the STP does not admit both/,
    "listen m3ua",
  ],
  "one unit id for two cells": [
    BSC,
    "unit-id 1001 0",
    "unit-id 1000  0",
    /BTS 1 has the same unit id as BTS 0/,
  ],
  "packet data without a PDCH": [
    BSC,
    /phys_chan_config PDCH/g,
    "phys_chan_config TCH/F",
    /BTS 0 offers packet data, but has no timeslot/,
    "gprs mode gprs",
  ],
  "a misspelt password line": [
    MSC,
    `password ${PASSWORDS[2]}`,
    `pasword ${PASSWORDS[2]}`,
    /osmo-msc \S+ rejects "pasword \[key\]". There is no such command/,
  ],
  "a byte order mark": [STP, "! Until", "\uFEFF! Until", /rejects .* byte order mark/],
};

describe("the run fails, and names the cause of", { concurrency: 2 }, () => {
  for (const name of sample(3, Object.keys(MISTAKES))) {
    test(name, async () => {
      const [path, from, to, expected, line = to] = MISTAKES[name];
      const files = edited(FILES, path, from, to);
      const { result, exitCode, output } = await runOn(files, ["network", "-t", "bts0"]);
      assert.equal(exitCode, 1, output);
      assert.match(result.message, expected);
      assert.ok(
        result.message.startsWith(`bts0.ts: net/${placeOf(files, path, line)}: `),
        result.message,
      );
      assert.ok(!output.includes(PASSWORDS[2]));
    });
  }

  const messageOf = async (files) => {
    const { result, exitCode, output } = await runOn(files, ["network", "-t", "bts0"]);
    assert.equal(exitCode, 1, output);
    return result.message;
  };

  test("no codec in common, which osmo-bsc finds after it has read its file", async () => {
    assert.match(
      await messageOf(edited(FILES, BSC, "fr3 fr2 fr1 hr3 hr1", "fr3 hr3")),
      /net\/site\/osmo-bsc.cfg: osmo-bsc gives up: .*BTS \d does not intersect with codec-list/,
    );
  });

  longTest("no AMR mode in common", async () => {
    const amr = edited(ownNetwork({ cells: 1 }), BSC, "support fr efr", "support fr amr");
    const files = edited(
      amr,
      BSC,
      " fr2 fr1\n amr-config 5_90k allowed",
      "\n amr-config 5_90k forbidden",
    );
    assert.match(
      await messageOf(files),
      /osmo-bsc.cfg: osmo-bsc gives up: .* BTS 0 does not intersect with amr-config/,
    );
  });
});
