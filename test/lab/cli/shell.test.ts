import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { readPackets } from "../../../gsm/capture/packets.ts";
import { gsmlab } from "../../support/command.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { onTerminal } from "../../support/terminal.ts";
import {
  descendantNamed,
  descendantsOf,
  filesHolding,
  ownEnvironment,
  run,
  survivorsOf,
  suiteOf,
  testFile,
} from "../../support/virtual-run.ts";

const PROMPT = /gsmlab> /;
const [CTRL_C, CTRL_D, UP] = ["\x03", "\x04", "\x1b[A"];

/** With a TMPDIR of its own, `attach` finds no other test's run. */
function placeWith(files = {}) {
  const cwd = folderWith(files);
  return { cwd, env: { ...ownEnvironment(cwd), TMPDIR: folderWith() } };
}
const resultIn = ({ cwd }, name) =>
  JSON.parse(readFileSync(join(cwd, "gsmlab-runs/last_run", name, "result.json"), "utf8"));

describe("gsmlab shell", { concurrency: 2 }, () => {
  test("runs piped lines in turn, and saves those that worked as a test that passes", async () => {
    const place = placeWith();
    const input = `const number = await bob.msisdn()
alice.sendSms(bob, "hi")
for (const text of ["hi"]) {
  console.log((await bob.waitForSms({ text })).text + " for " + number)
}
await alice.dial()
.vty msc show subscriber cache
.log mgw
.log hlr`;
    const { exitCode, all } = await gsmlab(["shell", ":trx", "--fast"], { ...place, input });
    assert.equal(exitCode, 1, all);
    assert.match(all, /^hi for 1002\n.*dial\(\)\nUsageError: Modem.dial: /m);
    assert.match(all, /cache\n +Subscriber #00: \n +MSISDN: 100/);
    assert.match(all, /"mgw" could be osmo-mgw_127.0.1.3, osmo-mgw_127.0.1.4/);
    assert.match(all, /Available via telnet 127.0.1.2/);
    assert.deepEqual(readdirSync(place.env.TMPDIR), []);

    const [, saved] = /Run it with: gsmlab run (\S+:trx)/.exec(all);
    const source = readFileSync(join(place.cwd, saved.split(":")[0]), "utf8");
    assert.match(source, /^ {2}await alice.sendSms\(bob, "hi"\);$.*^ {2}\/\/ await alice.dial/ms);
    assert.match(source, /^ {2}await network.msc.vty\("show subscriber cache"\);$/m);
    const again = await gsmlab(["run", saved, "--fast"], place);
    assert.equal(again.exitCode, 0, again.all);
  });

  test("completes, remembers and lends the terminal, and a second terminal reaches it", async () => {
    const place = placeWith({ "state/gsmlab/history": "6 * 7\n" });
    const { command, expect, ask, type } = onTerminal(["shell", "--fast"], place);
    await expect(PROMPT);
    await ask(`${UP}\r`, /^42$/m);
    await ask("await alice.msis\t", /msisdn/);
    await ask("()\r", /'1001'/);
    await ask("await new Promise(() => console.log(1 + 1))\r", /^2$/m);
    await ask(CTRL_C, /Interrupted/);
    await ask(".vty bts\r", /OsmoBTS> /);
    await ask("show bts 0\r", /BTS 0 is of type/);
    await ask("exit\r", PROMPT);

    const attach = (args, options) => gsmlab(["attach", ...args], { ...place, ...options });
    const vty = await attach(["--vty", "bsc"], { input: "show network\nshow running-config\n" });
    assert.match(vty.all, /^BSC is on MCC-MNC 901-70.*^end$/ms);
    const log = attach(["sms", "--log", "msc"]);
    const capture = attach(["--capture"], { encoding: "buffer" });
    let logged = "";
    log.stdout.on("data", (chunk) => (logged += chunk));
    await eventually("the log so far", () => logged.includes("LOCATION UPDATE ACCEPT"));
    const second = await attach([], { input: 'await alice.ussd("*#100#")' });
    assert.match(second.all, /Your extension is 1001/);

    type(CTRL_D);
    assert.equal((await command).exitCode, 0);
    assert.match((await log).all, /SIGTERM|Terminating|signal 15/i);
    const file = readFileSync(join(place.cwd, "gsmlab-runs/last_run/sms/session.ts/capture.pcap"));
    const streamed = Buffer.from((await capture).stdout);
    assert.ok([...readPackets(streamed)].length > 100);
    assert.deepEqual(streamed, file.subarray(0, streamed.length));
    assert.match((await attach([])).all, /no run on this machine takes visitors/);
  });

  test("reads lines as Node's prompt does, and the saved test does the same", async () => {
    const place = placeWith({ "state/gsmlab/history/in-the-way": "" });
    const input = `const number = await alice.msisdn()
const { length, number = await bob.msisdn() } = "ab"
{ a: 1, b: /[(]/.source + "http://(" } // an object
assert.deepEqual(_, { a: 1, b: "[(]http://(" })
const text = \`one
two\`
/* await
*/ assert.equal(text + number, "one\\ntwo1002")
alice.sendSms(bob, "hi") // awaited
got = bob.waitForSms({ text: "hi" })
const alice = bob
assert.equal(await alice.msisdn(), "1002")
assert.equal((await import("node:path")).sep + require("os").EOL, path.sep + "\\n")`;
    const env = { ...place.env, XDG_STATE_HOME: join(place.cwd, "state") };
    const { exitCode, all } = await gsmlab(["shell", "--fast"], { ...place, env, input });
    assert.equal(exitCode, 0, all);
    const [, saved] = /Run it with: gsmlab run (\S+)/.exec(all);
    const again = await gsmlab(["run", saved, "--fast"], place);
    assert.equal(again.exitCode, 0, again.all);
  });

  test("fails on a promise that is judged or never read, as a test does", async () => {
    const place = placeWith();
    const key = "00112233445566778899aabbccddeeff";
    const input = `assert.fail("${key}")
assert.ok(bob.hasReceivedSms({ text: "never sent" }))
require("node:assert").notEqual(Promise.resolve(1), 1)
console.assert(false, "as planned")
if (alice.isRegistered()) 1`;
    const { exitCode, all } = await gsmlab(["shell", "--fast"], { ...place, input });
    assert.equal(exitCode, 1, all);
    assert.match(all, /assert.ok was given a.*notEqual was given a.*: as planned\n.*never read/s);
    assert.equal(resultIn(place, "sms").outcome, "Failed");
    assert.deepEqual(filesHolding(place.cwd, [key]), []);
  });

  test("gives the prompt back from any loop, with its variables, and ends at SIGTERM", async () => {
    const place = placeWith();
    const { command, expect, ask } = onTerminal(["shell", "--fast"], place);
    await expect(PROMPT);
    await ask("const kept = 6\r", PROMPT);
    const begin = 'console.log("loop" + "ing")';
    for (const loop of [
      "while (true) {}",
      "await alice.msisdn(); while (alice.isRegistered()) {}",
      "while (true) await 0",
      "(function again() { queueMicrotask(again); })(); await new Promise(() => {})",
      'while (true) process.stdout.write("")',
      "while (true) await alice.msisdn()",
      'child_process.execSync("sleep 600")',
    ]) {
      await ask(`${begin}; ${loop}\r`, /^looping$/m);
      await ask(CTRL_C, /Interrupted.*\ngsmlab> /);
      await ask("kept * 7 + Number(await alice.msisdn())\r", /^1043\ngsmlab> /m);
    }
    await ask("[1,\r", /\.\.\. /);
    await ask(CTRL_C, /Ctrl-D.*gsmlab> /s);
    await ask(`${begin}; while (true) {}\r`, /^looping$/m);
    const family = descendantsOf(command.pid);
    process.kill(descendantNamed(command.pid, /^[^\0]*node\0[^\0]*cli\/main\.ts\0/), "SIGTERM");
    assert.equal((await command).exitCode, 130);
    await eventually("all processes to end", () => survivorsOf(family).length === 0);
  });

  test("keeps keys and passwords out of the history and the saved test", async () => {
    const [key, word] = ["00112233445566778899aabbccddeeff", "c0ffee42"];
    const place = placeWith({ "state/gsmlab/history": `old("${key}")\n` });
    const { command, expect, ask, type } = onTerminal(["shell", "--fast"], place);
    await expect(PROMPT);
    await ask(`const [k, w] = ["${key}", '${word}']\r`, /\n.*gsmlab> /);
    await ask("await (await lab.esme()).setPassword(w); 6 * 7\r", /^42$/m);
    type(CTRL_D);
    await command;
    assert.deepEqual(filesHolding(place.cwd, [key, word]), []);
    assert.match(
      readFileSync(join(place.cwd, "state/gsmlab/history"), "utf8"),
      /^const \[k, w\] = /m,
    );
  });

  test("a pause that is ended while it waits for the terminal lets its run go on", async () => {
    const files = ["a", "b"].flatMap((name) => [
      [`${name}/suite.conf`, "resources: {ip_address: [{}]}"],
      [`${name}/t.ts`, testFile(`assert.fail("broken ${name}");`)],
      [`${name}/u.ts`, testFile("")],
    ]);
    const place = placeWith(Object.fromEntries(files));
    const words = ["run", "./a", "./b", "-j", "2", "--pause-on-failure"];
    const { command, expect, type } = onTerminal(words, place);
    const [, first] = await expect(/t\.ts failed: broken (.)\n.*and the run goes on/);
    const other = first === "a" ? "b" : "a";
    await eventually(
      "its end",
      async () => !(await gsmlab(["attach", other, "--end"], place)).failed,
    );
    type(CTRL_D);
    const { exitCode, all } = await command;
    assert.equal(exitCode, 1);
    assert.doesNotMatch(all, /There is no prompt/);
    assert.equal(resultIn(place, other).tests[1].outcome, "passed");
  });

  const failing = suiteOf({
    "a.ts": testFile(`const network = await lab.startNetwork();
      await network.attach(lab.modem(), lab.modem());
      assert.fail("as planned");`),
    "b.ts": testFile(""),
  });

  test("--pause-on-failure gives the live network at real speed, and keeps the verdict", async () => {
    const place = placeWith(failing);
    const words = ["run", "suites/s:virtual", "--fast", "--pause-on-failure"];
    const { command, expect, ask, type } = onTerminal(words, place);
    await expect(/a\.ts failed: as planned\n.*\n.*gsmlab> /);
    const timed = "t = Date.now(); await bob.waitForSms(await alice.sendSms(bob)); Date.now() - t";
    const [, took] = await ask(`${timed}\r`, /^(\d+)$/m);
    assert.ok(took > 3000, `an SMS took ${took} ms`);
    await ask(".vty hlr shutdown\r", /! osmo-hlr_\S+ exited/);
    await ask("await network.isAttached(alice)\r", /^true$/m);
    type(CTRL_D);
    assert.equal((await command).exitCode, 1);
    const { tests } = resultIn(place, "s:virtual");
    assert.deepEqual(
      tests.map(({ outcome, failure }) => [outcome, failure?.message]),
      [
        ["failed", "as planned"],
        ["passed", undefined],
      ],
    );
  });

  test("--pause-on-failure does not pause without a terminal", async () => {
    const words = ["s:virtual", "--pause-on-failure"];
    const { exitCode, output } = await run(words, { files: failing });
    assert.deepEqual([exitCode, /no terminal/.test(output)], [1, true], output);
  });

  test("a Python test's questions reach the terminal with its output, and have no time limit", async () => {
    const source = `from osmo_gsm_tester.testenv import *
while (word := prompt("Enter command:")) != "q":
    sleep(100)
    print("you said", word.upper())
assert False, "the end"`;
    const conf = {
      resources: { ip_address: [{}] },
      config: { suite: { s: { t: { timeout: 50 } } } },
    };
    const place = placeWith(suiteOf({ "t.py": source }, conf));
    const words = ["run", "suites/s", "--fast", "--pause-on-failure"];
    const { command, expect, ask, type } = onTerminal(words, place);
    await expect(/Enter command: /);
    await ask("sms\r", /you said SMS\n.*Enter command: /s);
    await ask("q\r", /t\.py failed: the end.*gsmlab> /s);
    await ask("await lab.address()\r", /127\.0\.1\.1/);
    type(CTRL_D);
    assert.equal((await command).exitCode, 1);
  });
});
