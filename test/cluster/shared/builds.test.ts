// Builds under test, and what the runner image and a node must have for real hardware.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, describe, test } from "node:test";
import { parse } from "yaml";
import { packagePath } from "../../../core/package-files.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { VALUES } from "../support/cluster.ts";
import { Installation } from "../support/installation.ts";
import { publishHistory, startShell } from "../support/shell.ts";
import { on, suite } from "../support/tiny-suites.ts";

const { repository, tag } = parse(readFileSync(VALUES, "utf8")).runner.image;
const image = `${repository}:${tag}`;
const volume = {
  hostPath: { path: `/var/lib/gsmlab-test-trials-${process.pid}`, type: "DirectoryOrCreate" },
};
const values = {
  trials: { volume },
  runner: { allowedImages: [`${repository}@*`], sshSecret: "ssh" },
};
const lab = await Installation.create("builds", { values });
await lab.addDevices("a", "b", "c", "d");

const shell = await startShell(lab, volume, "/trials", image);
after(() => shell("rm -rf /trials/*").finally(() => lab.remove()));

const publish = (name: string) =>
  shell(`mkdir /trials/${name}; cd /trials/${name}; tar czf osmo-hlr.${name}.tgz -C /usr bin/osmo-hlr
    md5sum *.tgz >checksums.md5; ln -sfn ${name} /trials/latest`);

describe("a build under test", { concurrency: true }, () => {
  test("is the same for all runs of a slot, and the newest for the next run", async () => {
    await publish("build-1");
    await lab.start("blocker", on("a", "hold"));
    const spec = { schedule: "@yearly", trial: "latest", suites: ["sms:nope", "one:on@a"] };
    await lab.api.create(KINDS.testSchedule, { metadata: { name: "nightly" }, spec });
    const [, slot] = /^Slot (\S+)/.exec((await lab.gsmlab("trigger", "nightly")).stdout);
    await lab.waiting(`nightly-${slot}-2`, /held by blocker/);
    await publish("build-2");
    await lab.cancel("blocker");

    const { status } = await lab.until(
      `nightly-${slot}-2`,
      (run) => run.status.phase === "Running",
    );
    assert.deepEqual(
      [lab.run(`nightly-${slot}-1`).spec.trial, status.trial],
      ["build-1", "build-1"],
    );
    await assert.rejects(lab.exec(status.pod, "touch /trials/build-1/x"), /Read-only file system/);
    await lab.cancel(`nightly-${slot}-2`);

    await lab.submit("newest", on("a", "pass", { trial: "latest" }));
    const newest = await lab.ends("newest", "Errored", /No program of the trial ran/);
    assert.equal(newest.status.trial, "build-2");
    const operator = await lab.forward();
    const headers = { Authorization: `Bearer ${operator.token}` };
    const result = await fetch(`${operator.url}/artifacts/newest/1/result.json`, { headers })
      .then((answer) => answer.json())
      .finally(operator.close);
    assert.equal(result.trial, "/trials/build-2");
  });

  test("is found by gsmlab bisect --submit if it broke a test", async () => {
    const trials = await publishHistory(shell, "/trials/hlr", { 9: "good", 10: "bad", 11: "bad" });
    const body = `const hlr = await lab.hlr(); await hlr.start();
      if ((await hlr.grepLog("broken")).length > 0) throw new Error("broken");`;
    const conf = { resources: { ip_address: [{ label: "d" }] } };
    await lab.api.create(KINDS.configMap, suite("hlr", conf, { "a.ts": body }));

    const ends = ["--trials", trials, "--good", "build-9", "--bad", "build-11"];
    const flags = ["--submit", "--volume-path", "hlr", "--json"];
    const { stdout, stderr, exitCode } = await lab.gsmlab("bisect", "hlr", ...ends, ...flags);
    assert.equal(exitCode, 0, stderr);
    const { lastGood, firstBad, programs, steps } = JSON.parse(stdout);
    assert.deepEqual([lastGood, firstBad, programs], ["build-9", "build-10", ["osmo-hlr"]]);
    for (const { build, evidence } of steps)
      assert.equal(lab.run(evidence).status.trial, `hlr/${build}`);
  });

  test("cannot be named outside the volume", async () => {
    await shell("ln -s /etc /trials/out");
    await lab.submit("outside", on("b", "pass", { trial: "out" }));
    const run = await lab.ends("outside", "Errored", /no trial "out" inside the trial volume/);
    assert.equal(run.status.pod, undefined);
  });

  test("can be an image from the allow-list, and the status has its digest", async () => {
    await lab.submit("unlisted", on("c", "pass", { image }));
    await lab.ends("unlisted", "Errored", /not in the chart's runner.allowedImages/);
    await lab.submit("stock", on("c", "pass"));
    const { imageDigest } = (await lab.ends("stock", "Passed")).status;
    assert.match(imageDigest, /sha256:[\da-f]{64}$/);

    const pinned = `${repository}@${imageDigest.split("@").at(-1)}`;
    // It is held, because the pod goes soon after the verdict.
    await lab.start("pinned", on("c", "hold", { image: pinned }));
    const pod = await lab.api.get(KINDS.pod, lab.run("pinned").status.pod);
    assert.equal(pod.spec.containers[0].image, pinned);
    await lab.open("pinned");
    await lab.ends("pinned", "Passed");
  });
});

test("a run with a remote device gets a key that ssh accepts, and the known hosts", async () => {
  const id = await shell('ssh-keygen -q -t ed25519 -N "" -f /tmp/id; cat /tmp/id');
  await lab.api.create(KINDS.secret, {
    metadata: { name: "ssh" },
    stringData: { id: `${id}\n`, known_hosts: "# none yet" },
  });
  const bts = [{ type: "osmo-bts-sysmo", ipa_unit_id: 1, band: "GSM-900", addr: "127.4.0.1" }];
  await lab.setPool({ bts, arfcn: [{ arfcn: 50, band: "GSM-900" }] });
  await lab.api.create(
    KINDS.configMap,
    suite("remote", { resources: { bts: [{}] } }, { "a.ts": "await sleep(60_000);" }),
  );
  const { status } = await lab.start("remote", { suite: "remote" });
  const seen = await lab.exec(
    status.pod,
    "cd $GSMLAB_SSH_DIR; ssh-keygen -y -f id; cat known_hosts",
  );
  assert.match(seen, /^ssh-ed25519 .*\n# none yet$/);
});

test("the runner image has the hardware drivers' tools, and no compiler", async () => {
  await shell(
    "for tool in ssh abisip-find ipaccess-config sispmctl osmo-bts-trx osmo-trx-lms python3; do command -v $tool; done",
  );
  await assert.rejects(shell("command -v cc || command -v gcc"));
});

test("the shipped D-Bus policy is what admits the runner's uid to ofono", async () => {
  const policy = readFileSync(packagePath("examples/node/gsmlab-dbus-policy.conf")).toString(
    "base64",
  );
  const script = `
    const { systemBus, Message } = require("/opt/gsmlab/node_modules/dbus-next");
    const call = { destination: "org.ofono", path: "/", interface: "org.ofono.Manager", member: "GetModems" };
    systemBus().call(new Message(call))
      .then(() => "admitted", (error) => error.type).then((answer) => (console.log(answer), process.exit()));`;
  const ask = () =>
    lab.kubectl(
      "exec",
      "shell",
      "--",
      "setpriv",
      "--reuid=10001",
      "--regid=10001",
      "--clear-groups",
      "node",
      "-e",
      script,
    );
  await shell(
    "mkdir -p /run/dbus; dbus-daemon --system --print-pid >/tmp/bus.pid; ofonod --plugin=atmodem",
  );
  await eventually("the stock policy to refuse", async () =>
    (await ask()).endsWith("AccessDenied"),
  );
  await shell(
    `echo ${policy} | base64 -d >/etc/dbus-1/system.d/gsmlab.conf; kill -HUP $(cat /tmp/bus.pid)`,
  );
  await eventually("the shipped policy to admit", async () => (await ask()) === "admitted");
});
