// `gsmlab compare` names the message that each planted fault alters or drops.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { gsmlab } from "../support/command.ts";
import { folderWith } from "../support/files.ts";
import { ownEnvironment } from "../support/virtual-run.ts";
import { FAULTS } from "./faults.ts";
import { trialFor } from "./planting.ts";

const NAMED = {
  "osmo-bsc uses another codec": /^RSL BSC→BTS Channel Activation: Speech coding algorithm/im,
  "osmo-bsc uses another type of timeslot": /^OML BSC→BTS Set Channel Attributes: /m,
  "osmo-bsc never releases a channel": /^RSL BSC→BTS RF Channel Release: gone/im,
  "osmo-bsc sends no Handover Command": /^RSL BSC→BTS .*Handover Command: gone/m,
  "osmo-bsc broadcasts another cell identity": /System Information Type 3: Cell CI.*4242/,
  "osmo-bsc bars emergency calls": /System Information Type \d: ACC/,
  "osmo-msc does not authenticate": /Authentication Request: gone/,
  "osmo-msc does not cipher": /Cipher(ing)? Mode Command: /,
  "osmo-msc changes the text of an SMS": /: SMS text: .*RMS 1/,
  "osmo-msc shows the callee another number": /Setup: Calling Party BCD Number: /,
  "osmo-msc never clears a connection": /Clear Command: gone/,
  "osmo-msc lets any ESME in": /^SMPP .*bind_transceiver.*: /im,
  "osmo-msc passes no SMS to an ESME": /^SMPP .*deliver_sm: (gone|sent)/im,
  "osmo-hlr accepts strangers": /^GSUP .*Error: gone/m,
  "osmo-hlr answers USSD with the IMSI": /USSD String: .*Your IMSI is/,
  // An SRES differs in every run, so only what follows from it can be named.
  "osmo-hlr gives a wrong SRES": /Location Updating Reject: new/,
  "osmo-stp drops paging": /Paging.*: gone/i,
  "osmo-ggsn accepts any APN": /Create PDP context response: Cause/i,
  "osmo-sgsn does not ask the HLR": /^GSUP SGSN→HLR .*: gone/m,
  "osmo-sgsn misses a detach": /Detach Accept: gone/,
  "osmo-pcu never resets its link to the SGSN": /NS.RESET: gone/i,
};

describe("gsmlab compare", { concurrency: 2 }, () => {
  for (const [name, says] of Object.entries(NAMED)) {
    test(`names the message when ${name}`, async () => {
      const fault = FAULTS.find((each) => each.name === name);
      const [suite, file] = fault.test.split(" ");
      const builds = [false, true].map((planted) => trialFor(fault, { planted }));
      const cwd = folderWith();
      const args = ["compare", ...builds, suite, "-t", `=${file}`, "--fast", "--json"];
      const { exitCode, stdout, stderr } = await gsmlab(args, { cwd, env: ownEnvironment(cwd) });
      assert.equal(exitCode, 1, stderr);
      const onTheWire = JSON.parse(stdout).changes.filter(
        ({ kind }) => kind === "message" || kind === "field",
      );
      assert.match(onTheWire.map(({ summary }) => summary).join("\n"), says);
    });
  }
});
