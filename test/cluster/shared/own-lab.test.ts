// Runs with `rehearse` or `fast`: each is one pod that has its own virtual lab.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { packagePath } from "../../../core/package-files.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { longTest } from "../../support/long.ts";
import { Installation, NODES } from "../support/installation.ts";
import { GATE, on, suite } from "../support/tiny-suites.ts";

const KI = "ab".repeat(16);
const REAL_POOL = {
  ip_address: [1, 2, 3, 4, 5, 6].map((n) => ({ addr: `192.0.2.${n}` })),
  arfcn: [{ arfcn: 600, band: "GSM-1800" }],
  bts: [
    { label: "box", type: "osmo-bts-sysmo", ipa_unit_id: 1, addr: "192.0.2.9", band: "GSM-1800" },
  ],
  modem: [
    { label: "ec20", path: "/ec20", imsi: "901700000000001", ki: KI, auth_algo: "comp128v1" },
  ],
};
const GATED = { "t.ts": `while (!existsSync("${GATE}")) await sleep(100);` };
const SUITES = [
  suite("gated", {}, GATED),
  suite("radio", { resources: { modem: [{}] } }, GATED),
  suite(
    "attach",
    { resources: { ip_address: [{ times: 6 }], bts: [{}], modem: [{}] } },
    { "t.ts": "await (await lab.startNetwork({ authentication: true })).attach(lab.modem());" },
  ),
];

const onOneNode = { maxRunning: 1, nodeSelector: { "kubernetes.io/hostname": NODES[0] } };
const [plain, lab] = await Promise.all([
  Installation.create("plain", { withoutPool: true }),
  Installation.create("own", { values: { rehearsals: onOneNode } }),
]);
after(() => Promise.all([plain.remove(), lab.remove()]));
await lab.setPool(REAL_POOL);
for (const map of SUITES) await lab.api.create(KINDS.configMap, map);

async function podOf(where: Installation, name: string) {
  const { status } = await where.until(name, (run) => run.status.pod);
  const [pod, secret] = [KINDS.pod, KINDS.secret].map((kind) => where.api.get(kind, status.pod));
  return { ...(await pod).spec, plan: atob((await secret).data["plan.json"]) };
}

describe("with no pool", () => {
  test("the example passes, in a pod that has nothing of its node", async () => {
    await plain.kubectl("apply", "-f", packagePath("examples/rehearsal.yaml"));
    const { hostNetwork, volumes, containers } = await podOf(plain, "sms-rehearsal");
    assert.deepEqual([hostNetwork, volumes.filter(({ hostPath }) => hostPath)], [undefined, []]);
    assert.partialDeepStrictEqual(containers[0].securityContext, {
      privileged: false,
      seccompProfile: { type: "RuntimeDefault" },
    });
    assert.deepEqual(containers[0].securityContext.capabilities, {
      drop: ["ALL"],
      add: ["NET_RAW"],
    });
    const { status } = await plain.ends("sms-rehearsal", "Passed");
    assert.ok(NODES.includes(status.node));
    assert.deepEqual([status.resources, status.artifacts], [[], "Complete"]);
    const folder = await plain.download("sms-rehearsal");
    const result = JSON.parse(readFileSync(join(folder, "result.json"), "utf8"));
    assert.ok(result.rehearsal.standIns.length > 0 && result.fastClock.networkMs > 0);
    assert.match(readFileSync(join(folder, "report.html"), "utf8"), /class="fields"/);
  });

  longTest("a schedule passes fast on, and its runs skip their waiting", async () => {
    await plain.api.create(
      KINDS.configMap,
      suite("waits", {}, { "t.ts": "await sleep(600_000);" }),
    );
    const spec = { schedule: "@yearly", suites: ["waits", "waits"], fast: true };
    await plain.api.create(KINDS.testSchedule, { metadata: { name: "nightly" }, spec });
    const slot = await plain.trigger("nightly");
    for (const number of [1, 2]) {
      const { status } = await plain.ends(`nightly-${slot}-${number}`, "Passed");
      assert.ok(status.tests[0].durationMs >= 600_000);
    }
  });

  test("a hold is refused, and neither field can change", async () => {
    await assert.rejects(
      plain.submit("held", on("a", "pass", { fast: true, hold: "1m" })),
      /cannot have a hold/,
    );
    const patch = plain.api.patch(KINDS.testRun, "sms-rehearsal", { spec: { rehearse: null } });
    await assert.rejects(patch, /rehearse cannot change/);
  });
});

describe("with a pool of real devices", () => {
  longTest(
    "a rehearsal has their addresses but not their keys, while a run holds them",
    async () => {
      await lab.setPool(REAL_POOL, { "default-node": NODES[1] });
      await lab.start("holder", { suite: "radio" });
      await lab.submit("played", { suite: "attach", rehearse: true, fast: true });
      assert.doesNotMatch((await podOf(lab, "played")).plan, new RegExp(KI));
      await lab.ends("played", "Passed");
      const log = readFileSync(join(await lab.download("played"), "run.log"), "utf8");
      assert.match(log, /ip_address: .*192\.0\.2\.1[^]*bts: box/);
      await lab.open("holder");
      await lab.ends("holder", "Passed");
    },
  );

  test("what the pool cannot serve is refused, and so is fast alone", async () => {
    await lab.submit("alone", { suite: "attach", fast: true });
    await lab.ends("alone", "Errored", /fast needs rehearse too, .*: box, ec20/);
    await lab.submit("never", { suite: "sms", scenarios: ["virtual"], rehearse: true });
    await lab.ends("never", "Errored", /Can never fit/);
  });

  test("rehearsals wait for a place by priority, and give way to a run on radios", async () => {
    await lab.setPool(REAL_POOL);
    await lab.start("first", { suite: "gated", rehearse: true });
    await lab.submit("low", { suite: "gated", rehearse: true });
    await lab.submit("high", { suite: "gated", rehearse: true, priority: 1 });
    await lab.waiting("high", /rehearsals.maxRunning is 1/);
    await lab.cancel("first");
    // It is given the time to hand over its results.
    assert.equal((await lab.ends("first", "Cancelled")).status.artifacts, "Complete");
    await lab.testing("high");
    await lab.cancel("low");

    await lab.start("radios", { suite: "radio" });
    const { status } = await lab.until("high", (run) =>
      /^Waiting for a node: /.test(run.status.message),
    );
    assert.match(status.retries[0].message, /evicted: .*preempting/);
    // Such a wait is no failure to start.
    await lab.age("high", 600);
    await lab.open("radios");
    await lab.ends("radios", "Passed");
    await lab.until("high", (run) => run.status.phase === "Running");
    await lab.open("high");
    assert.equal((await lab.ends("high", "Passed")).status.attempt, 2);
  });
});

longTest("with runner.packetData, a fast run has packet data", async (t) => {
  const values = { runner: { packetData: true } };
  const packets = await Installation.create("own-gprs", { withoutPool: true, values });
  t.after(() => packets.remove());
  await packets.submit("ping", {
    suite: "gprs",
    scenarios: ["virtual"],
    tests: ["=ping"],
    fast: true,
  });
  await packets.ends("ping", "Passed");
});
