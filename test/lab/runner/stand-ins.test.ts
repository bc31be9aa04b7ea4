// What the shipped suites do not show of the PBX, the USSD entity and a user's programs.
import assert from "node:assert/strict";
import { test } from "node:test";
import { run, suiteOf, testFile, testNamed, TWO_PHONES } from "../../support/virtual-run.ts";

const program = (script, more = "") =>
  `const own = await lab.program({ name: "own", command: ["sh", "-c", ${JSON.stringify(script)}], ready: "^up" }); ${more}`;
const WAIT = `await lab.waitUntil("nothing", () => false, { timeoutMs: 20_000 });`;
const WITH_PBX = `const pbx = await lab.pbx();
  const network = await lab.startNetwork({ pbx });
  const [alice] = await network.attach(lab.modem());`;

/** By test: its body, and what its failure says if it is to fail. */
const CASES = {
  no_peer: [
    `const network = await lab.startNetwork({ config: { msc: ["msc", " mncc external pbx.sock"] } });
    const [alice, bob] = await network.attach(lab.modem(), lab.modem());
    await lab.call(alice, bob);`,
    /^osmo-msc_\S+ has a call for its external MNCC socket, which has no peer: give the network a PBX/,
  ],
  trunk_by_rtp: [
    `${WITH_PBX} const trunk = await pbx.trunk();
    await network.msc.restart();
    await network.waitForBts(network.cells[0]);
    await network.attach(alice);
    await alice.dial(trunk.number);
    const { there, back } = await lab.waitForSpeech(alice, trunk, { judgedBy: "rtp" });
    assert.ok(there.heard > 40 && back.heard > 40);`,
  ],
  trunk_without_call: [
    `${WITH_PBX} await alice.dial((await pbx.trunk()).number);
    await lab.waitForSpeech(alice, await pbx.trunk({ number: "555" }));`,
    /^the trunk 555 has had no call/,
  ],
  long_ussd: [
    `const network = await lab.startNetwork();
    const [alice] = await network.attach(lab.modem());
    const euse = await lab.euse(network.hlr, { prefix: "*2" });
    const text = "[€] 1 Balance\\n".repeat(7);
    await euse.setMenu("*200#", { text, choices: {} });
    assert.equal(await alice.ussd("*200#"), text);
    await assert.rejects(alice.answerUssd("constructor"), /without a reply: error/);
    await assert.rejects(alice.answerUssd("1"), /has asked nothing/);
    await assert.rejects(lab.euse(network.hlr, { prefix: "*2" }), /refused "ussd route prefix/);`,
  ],
  bad_input: [
    `const [pbx, hlr, bts] = [await lab.pbx(), await lab.hlr(), await lab.bts()];
    await assert.rejects(pbx.trunk({ whenCalled: "never" }), /whenCalled: .*answer/);
    await pbx.trunk({ number: "555" });
    await assert.rejects(pbx.trunk({ number: "555" }), /has the trunk 555 already/);
    await assert.rejects(lab.euse(hlr), /is not running/);
    await hlr.start();
    await assert.rejects(lab.euse(hlr, { prefix: "*1 external x" }), /prefix: .*the start of a USSD code/);
    await assert.rejects((await lab.euse(hlr)).setMenu("*1#", "Ж".repeat(81)), /up to 80 others/);
    await assert.rejects(bts.setTrxCount(2), /trx_list: \\[{}, {}\\]/);
    await assert.rejects(lab.program({ name: "../x", command: ["true"] }), /name: .*small letters/);
    await assert.rejects((await lab.program({ name: "x", command: ["lib/gone"] })).start(), /has no file lib.gone/);`,
  ],
  program_crashes: [
    program("echo up; sleep 1; kill -SEGV $$", `await own.start(); ${WAIT}`),
    /^own was killed by SIGSEGV.*\nup/s,
  ],
  program_exits: [
    program("echo no licence; exit 3", "await own.start();"),
    /^own exited with status 3.*no licence/s,
  ],
  program_not_ready: [
    program("echo loading; sleep 99", "await own.start();"),
    /^Waited 30 s for own to log \/\^up\/.*loading/s,
  ],
  program_crashes_as_it_stops: [
    program("trap 'kill -ABRT $$' TERM; echo up; sleep 99 & wait", "await own.start();"),
    /^own crashed with SIGABRT while stopping/,
  ],
  program_on_the_clock: [
    `const own = await lab.program({ name: "own", command: ["lib/tick", "a b; c"], env: { WORD: "$HOME" } });
    const began = Date.now();
    await own.keepAlive();
    await own.start();
    await own.waitForLog("^a b; c [$]HOME$", { timeoutMs: 400_000 });
    assert.ok(Date.now() - began >= 300_000);
    await own.waitForLog("^begun", { mark: await own.logMark() });`,
  ],
};

const tests = Object.entries(CASES).map(([name, [body]]) => [`${name}.ts`, testFile(body)]);
const files = suiteOf({
  ...Object.fromEntries(tests),
  "lib/tick": '#!/bin/sh\necho begun; sleep 300; echo "$1 $WORD"\n',
});
const { result, output, read } = await run(["s:virtual"], { files });

for (const [name, [, failure]] of Object.entries(CASES)) {
  test(`${name.replaceAll("_", " ")} ${failure ? "fails its test, with the cause" : "passes"}`, () => {
    const own = testNamed(result, `${name}.ts`);
    // An MSC that restarts may meet a known leak.
    assert.match(own.outcome, failure ? /failed/ : /passed|known/, own.failure?.message ?? output);
    if (failure) assert.match(own.failure.message, failure);
  });
}

test("a socket without a peer fails the call at once, and a program has a log of its own", () => {
  assert.ok(testNamed(result, "no_peer.ts").durationMs < 10_000);
  assert.match(read("program_exits.ts/own/own.log"), /no licence/);
});

test("a scenario adds a program to a shipped suite, and one that is missing is the lab's fault", async () => {
  const scenario = (command) => ({
    "scenarios/own.conf": JSON.stringify({
      config: { programs: { own: { command, ready: "^up" } } },
    }),
  });
  const withIt = (command) =>
    run(["ussd:virtual+own", "--scenarios-dir", "scenarios"], { files: scenario(command) });
  const sound = await withIt(["sh", "-c", "echo up {hlr}; exec sleep 999"]);
  assert.equal(sound.result.outcome, "Passed", sound.output);
  assert.match(sound.read("own_number.ts/own/own.log"), /^up 127\.0\.1\.2$/m);
  const { result: missing } = await withIt(["no-such-program"]);
  assert.equal(missing.outcome, "Errored");
  assert.match(missing.message, /own cannot start: the runner has no program no-such-program/);
});

test("a program of the settings that no network has started is named in the report", async () => {
  const conf = { resources: TWO_PHONES, config: { programs: { own: { command: ["true"] } } } };
  const { result } = await run(["s:virtual"], {
    files: suiteOf({ "t.ts": testFile("await lab.hlr();") }, conf),
  });
  assert.match(result.notes.join("\n"), /own did not run/);
});
