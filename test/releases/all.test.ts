// The shipped suites on other releases of the daemons, each made into a trial as a user would.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { before, describe, test } from "node:test";
import { execa } from "execa";
import { daemonsNeededFor } from "../../core/lab/resources/daemons.ts";
import { Bundler } from "../../cli/trial/bundle.ts";
import { Installation } from "../../cli/trial/installation.ts";
import { gsmlab } from "../support/command.ts";
import { folderWith } from "../support/files.ts";
import { ownNetwork, runOn } from "../support/own-network.ts";
import { productionHost } from "../support/production-host.ts";
import { SHIPPED_RUNS, THOROUGH_SUITES } from "../support/shipped.ts";
import { run, runToPass, suiteOf } from "../support/virtual-run.ts";
import { download } from "./debian.ts";

const SPLIT = ["osmo-bts", ...daemonsNeededFor("calls"), ...daemonsNeededFor("packet data")].sort();
const SPECS = SHIPPED_RUNS.filter(
  ([suite, scenario]) =>
    scenario === "virtual" ||
    ["radio", "sms", "dynts", "congestion", "interworking", "hopping", "operations"].includes(
      suite,
    ),
);

async function trialOf(release, packages, ...flags) {
  const trial = join(folderWith(), release);
  const { all, exitCode } = await gsmlab([
    "trial",
    "create",
    trial,
    await download(release, packages),
    ...flags,
  ]);
  assert.equal(exitCode, 0, all);
  console.log(all);
  return trial;
}

/** An environment in which the virtual lab finds that release's ofonod first. */
async function ofonoOf(release) {
  const [scratch, folder] = [folderWith(), folderWith()];
  const installation = await Installation.read(
    [await download(release, ["ofono"])],
    scratch,
    console.log,
  );
  await new Bundler(installation, scratch, console.log).add("ofonod", folder);
  assert.match((await execa(join(folder, "bin/ofonod"), ["--version"])).stdout, /^2\./);
  return { PATH: `${folder}/bin:${process.env.PATH}` };
}

function assertAllFromTheTrial({ result }) {
  assert.deepEqual(
    result.notes.filter((note) => /trial has no|not checked/.test(note)),
    [],
  );
}

describe("Debian 11's osmo-nitb", { concurrency: 2 }, () => {
  let trial;
  before(async () => (trial = await trialOf("bullseye", ["osmocom-nitb", "osmo-bts"])));

  test("passes nitb:trx, with speech judged by the phones", async () => {
    const { result } = await runToPass(["nitb:trx", trial]);
    assert.deepEqual(
      result.programs.map(({ name }) => name),
      ["osmo-bts-trx", "osmo-nitb"],
    );
    assert.equal(result.tests[0].kpis.speech_judged_by, "phones");
  });

  test("has no verdict on a call through its osmo-bts-virtual, which carries no speech", async () => {
    const { result } = await run(["nitb:virtual", trial]);
    assert.equal(result.outcome, "Errored");
    assert.match(result.message, /^Speech was not checked: .* carries none/);
  });

  test("is not taken to have a cell when a later osmo-bts only opens its link", async () => {
    const { result } = await run([
      "nitb:virtual",
      await trialOf("bullseye", ["osmocom-nitb"], "--only=osmo-nitb"),
    ]);
    assert.match(result.message, /to connect to osmo-nitb_\S+: .* a carrier is not enabled/);
  });

  test("serves a Python test with its own answers", async () => {
    const source = `from osmo_gsm_tester.testenv import *
nitb, bts, ms, esme = tenv.nitb(), tenv.bts(), tenv.modem(), tenv.esme()
nitb.bts_add(bts)
nitb.smsc.esme_add(esme)
nitb.start()
bts.start()
wait(nitb.bts_is_connected, bts)
nitb.subscriber_add(ms)
ms.connect(nitb.mcc_mnc())
wait(ms.is_registered, nitb.mcc_mnc())
wait(nitb.subscriber_attached, ms)
assert nitb.imsi_list_attached() == [ms.imsi()]
reply = ms.ussd_send("*#100#")
assert reply.endswith(f" {ms.msisdn()}\\r"), repr(reply)
esme.connect()
lost = Sms(esme.msisdn, tenv.msisdn())
esme.run_method_expect_failure(0x0B, esme.sms_send_wait_resp, lost, esme.MSGMODE_STOREFORWARD)
nitb.subscriber_delete(ms)
wait(lambda: not nitb.subscriber_attached(ms), timeout=20)
`;
    await runToPass(["s:virtual", trial], { files: suiteOf({ "t.py": source }) });
  });
});

for (const [name, release, ofono] of [
  ["Debian 13, behind its ofono 2,", "trixie", true],
  ["Debian unstable", "sid", false],
]) {
  describe(name, { concurrency: 4 }, () => {
    let trial, env;
    before(async () => {
      trial = await trialOf(release, SPLIT);
      env = ofono ? await ofonoOf(release) : {};
    });

    test("passes on the files that its packages install", async () => {
      const [debs, root] = [await download(release, SPLIT), folderWith()];
      for (const deb of readdirSync(debs).filter((file) => file.startsWith("osmo-")))
        await execa("dpkg-deb", ["--extract", join(debs, deb), root]);
      await runToPass(["network", "--network", join(root, "etc/osmocom"), trial], { env });
    });

    test("upgrades the databases of a network with five cells, and passes on its files", async (t) => {
      const files = ownNetwork({ host: await productionHost(t) });
      const { result, output } = await runOn(files, ["network", trial], { env });
      assert.equal(result.message, "5 tests passed", output);
    });

    for (const spec of SPECS.map((words) => words.join(":"))) {
      test(`passes ${spec}`, async () => {
        const finished = await run([spec, trial], {
          env,
          fast: THOROUGH_SUITES.includes(spec.split(":")[0]),
        });
        assert.equal(finished.result.outcome, "Passed", finished.output);
        assertAllFromTheTrial(finished);
        assert.match(
          finished.read("virtual-lab.log"),
          ofono ? /oFono version 2\./ : /oFono version/,
        );
      });
    }
  });
}
