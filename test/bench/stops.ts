// Stops the network many times with channels in use, and counts the failures:
// `node test/bench/stops.ts [--times 500] [--bts virtual,trx] [--keep FOLDER] [FLAGS OF gsmlab run]`.
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { run, suiteOf, testFile } from "../support/virtual-run.ts";

const STOPS_IN_A_RUN = 10;
const ENDINGS = {
  attach: "",
  sms: "await bob.waitForSms(await alice.sendSms(bob));",
  call: `const call = await alice.dial(bob);
    await (await bob.waitForCall({ from: alice })).answer();
    await call.waitForState("active");`,
};

const flags = process.argv.slice(2);
const take = (name, otherwise) =>
  flags.includes(name) ? flags.splice(flags.indexOf(name), 2)[1] : otherwise;
const times = Number(take("--times", "500"));
const kinds = take("--bts", "virtual,trx").split(",");
const keep = take("--keep", "gsmlab-runs");
if (!Number.isInteger(times) || times < 1) throw new Error("--times needs a whole number above 0");

function testNumbered(number) {
  const [name, ending] = Object.entries(ENDINGS)[number % Object.keys(ENDINGS).length];
  const body = `const network = await lab.startNetwork();
    const [alice, bob] = await network.attach(lab.modem(), lab.modem());
    ${ending}
    assert.notDeepEqual(await network.bsc.channels(), [], "no channel is in use");`;
  return [`${number}_${name}.ts`, testFile(body)];
}

let failures = 0;
for (let done = 0, round = 0; done < times; round++) {
  const length = Math.min(STOPS_IN_A_RUN, times - done);
  const tests = Array.from({ length }, () => testNumbered(++done));
  const request = `s:${kinds[round % kinds.length]}`;
  const files = suiteOf(Object.fromEntries(tests));
  const { result, folder } = await run([request, ...flags], { files, fast: false });
  const failed = result.tests.filter(({ outcome }) => outcome !== "passed");
  failures += length - (result.tests.length - failed.length);
  if (result.outcome !== "Passed") {
    const kept = join(keep, `stops-${Date.now()}`);
    cpSync(folder, kept, { recursive: true, dereference: true });
    for (const { name, failure } of failed) console.log(`${name}: ${failure?.message}`);
    console.log(`${request}: ${result.message} (${kept})`);
    process.exitCode = 1;
  }
  rmSync(`${folder}/`, { recursive: true, force: true });
  console.log(`${done} of ${times} stops, ${failures} failed`);
}
