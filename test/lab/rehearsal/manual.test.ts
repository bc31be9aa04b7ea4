// Rehearses the nightly list of the osmo-gsm-tester manual, on that project's own pool and defaults
// of 2017. They are under the GPL, so they are kept outside this repository. CI takes one test of
// each line; `scripts/test long rehearsal` takes them all.
import "../../support/virtual-node.ts";
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { packagePath } from "../../../core/package-files.ts";
import { IS_LONG } from "../../support/long.ts";
import { runToPass } from "../../support/virtual-run.ts";

const reference = process.env.GSMLAB_REFERENCE ?? packagePath("../shared/original");
const skip = !existsSync(reference) && "set GSMLAB_REFERENCE to a folder with conf/2017";
const original = (file) => readFileSync(join(reference, "conf/2017", file), "utf8");

const LINES = ["sysmo", "trx"].flatMap((bts) => [
  `sms:${bts}`,
  ...["tch_f", "tch_h", "dyn_ts"].map((timeslots) => `voice:${bts}+${timeslots}`),
]);

describe("in a rehearsal", { concurrency: 4, skip }, () => {
  for (const line of LINES) {
    test(`${line} passes`, async () => {
      const files = {
        "lab/paths.conf": "state_dir: ./state\n",
        "lab/resources.conf": original("resources.conf"),
        "lab/defaults.conf": original("defaults.conf"),
      };
      const sample = ["-t", line.startsWith("sms") ? "deliver" : "caller_hangs_up"];
      const tests = IS_LONG ? [] : sample;
      const { result } = await runToPass([line, "--rehearse", "-c", "lab", ...tests], { files });
      assert.equal(result.rehearsal.standIns[0].type, `osmo-bts-${/:(\w+)/.exec(line)[1]}`);
    });
  }
});
