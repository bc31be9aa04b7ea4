// People on the lab's devices: holds after a failure, and sessions.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { after, describe, test } from "node:test";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { gsmlab } from "../../support/command.ts";
import { folderWith } from "../../support/files.ts";
import { onTerminal } from "../../support/terminal.ts";
import { ENV, MAIN_NAMESPACE } from "../support/cluster.ts";
import { Installation } from "../support/installation.ts";
import { on, suite } from "../support/tiny-suites.ts";

const lab = await Installation.create("hold", { values: { runs: { maxHold: "1h" } } });
const main = new Installation(MAIN_NAMESPACE);
after(() => (main.history.stop(), lab.remove()));
await lab.addDevices("a", "b", "c");
const isHeld = ({ status }) => status.held;

describe("a hold in a cluster", { concurrency: true }, () => {
  test("says who has what until when, grows up to the limit, and keeps the verdict", async (t) => {
    const words = ["one:on@a", "-t", "=fail", "-t", "=pass", "--timeout", "10m", "--name", "mine"];
    await lab.gsmlab("submit", ...words, "--pause-on-failure");
    const { spec, status } = await lab.until("mine", isHeld);
    assert.match(status.held, new RegExp(`^for ${spec.owner} until 20[\\d :-]+ UTC$`));
    assert.deepEqual([status.hold.seconds, status.counts.failed], [1800, 1]);
    await lab.age("mine", 900);
    await lab.submit("next", on("a", "pass"));
    await lab.waiting("next", new RegExp(`held by mine \\(${status.held}\\)`));
    const page = await (await (await lab.viewer(t))("/lab")).text();
    const tables = [await lab.kubectl("get", "testruns"), (await lab.gsmlab("pool")).stdout];
    for (const text of [page, ...tables]) assert.ok(text.includes(status.held), text);

    const longer = await lab.gsmlab("attach", "mine", "--extend", "2h");
    assert.match(longer.stdout, /^Held for .* runs.maxHold allows 1h in all$/, longer.stderr);
    const { hold, held } = (await lab.until("mine", (run) => run.status.hold.seconds > 1800))
      .status;
    assert.equal(Date.parse(hold.until) - Date.parse(status.hold.until), 1_800_000);
    await lab.waiting("next", new RegExp(held));
    assert.equal((await lab.gsmlab("attach", "mine", "--extend", "1m")).exitCode, 2);

    await lab.age("mine", -900);
    assert.equal((await lab.gsmlab("attach", "mine", "--end")).exitCode, 0);
    const ended = await lab.ends("mine", "Failed", /meant to fail/);
    assert.deepEqual([ended.status.passed, ended.status.held], ["1/2", undefined]);
    await lab.ends("next", "Passed");
  });

  test("ends at its time with nobody there, and only the first failure gets one", async () => {
    const fails = `throw new Error("no")`;
    const conf = { resources: { ip_address: [{ label: "b" }] } };
    await lab.api.create(KINDS.configMap, suite("twice", conf, { "a.ts": fails, "b.ts": fails }));
    await lab.submit("alone", { suite: "twice", hold: "3s" });
    await lab.ends("alone", "Failed", /a.ts \(and 1 more\)/);
    const { stdout } = await lab.gsmlab("logs", "alone");
    assert.equal(stdout.match(/Held until/g).length, 1);
  });

  test("is refused beyond the chart's limit, and to whoever may not attach", async () => {
    await lab.submit("greedy", on("c", "fail", { hold: "2h" }));
    await lab.ends("greedy", "Errored", /2h is longer than the chart's runs.maxHold \(1h\)/);
    assert.match((await lab.gsmlab("attach", "greedy")).stderr, /greedy has ended: Errored/);
    await assert.rejects(lab.submit("x", { suite: "one", session: true }), /needs a hold/);

    const config = JSON.parse(await lab.kubectl("config", "view", "--flatten", "--output=json"));
    config.users[0].user.as = "stranger";
    const kubeconfig = `${folderWith({ config: JSON.stringify(config) })}/config`;
    const { stderr } = await lab.gsmlab("shell", "--submit", "--kubeconfig", kubeconfig);
    assert.match(stderr, /needs the right to create pods\/exec/);
  });

  test("as a session gives the prompt, outlasts it, and tells of a crash", async () => {
    const place = { cwd: folderWith(), env: ENV };
    const shell = onTerminal(["shell", "--submit", ":virtual", "-n", MAIN_NAMESPACE], place);
    const [name] = await shell.expect(/sms-virtual-\w+/);
    after(() => main.kubectl("delete", "testrun", name));
    await main.until(name, isHeld, 300);
    await shell.expect(/gsmlab> /);
    await shell.ask(`await bob.waitForSms(await alice.sendSms(bob, "h" + "i"))\r`, /text: 'hi'/);
    await shell.ask(".log bsc\r", /Available via telnet/);
    await shell.ask("\x03", /gsmlab> /);
    await shell.ask(".detach\r", /saved as a test[^]*To come back: gsmlab attach sms-/);
    assert.equal((await shell.command).exitCode, 0);

    const attach = ["attach", name, "-n", MAIN_NAMESPACE];
    const vty = await gsmlab([...attach, "--vty", "msc"], {
      ...place,
      input: "show stats\n",
    });
    assert.match(vty.stdout, /MO SMS received.*: +1 /, vty.stderr);
    const again = onTerminal(attach, place);
    await again.expect(/gsmlab> /);
    const abort = `kill -ABRT $(grep -lx osmo-hlr /proc/[0-9]*/comm | cut -d/ -f3)`;
    await main.exec(main.run(name).status.pod, abort);
    await again.expect(/osmo-hlr\S* was killed by SIGABRT[^]*Its backtrace begins/);
    again.type(".end\r");
    await main.ends(name, "Failed", /SIGABRT/);
    const files = readdirSync(await main.download(name), { recursive: true });
    assert.deepEqual(
      files.filter((file) => /\bcore\b/.test(file)),
      [],
    );
  });
});
