// Runs whose modems are on another node than their BTS network.
import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { NODES } from "../support/installation.ts";
import { suite } from "../support/tiny-suites.ts";
import { isPowered, switchedOn, twoNodeLab } from "../support/two-nodes.ts";

const [NEAR, FAR] = NODES;
const lab = await twoNodeLab("two-nodes", { runs: { leaseSeconds: 30 } });
after(() => lab.remove());
const labelled = (...labels) => labels.map((label) => ({ label }));

const BOTH = `const cells = [await lab.bts(), await lab.bts()];
  const network = await lab.startNetwork({ bts: cells });
  const [alice, bob] = await network.attach(lab.modem(), lab.modem());
  await bob.waitForSms(await alice.sendSms(bob));
  const call = await bob.dial(alice);
  await (await alice.waitForCall({ from: bob })).answer();
  await call.waitForState("active");`;
const PING = `const network = await lab.startNetwork({ packetData: true });
  await (await network.activate(lab.modem())).ping(network.internet);`;
for (const each of [
  suite(
    "both",
    {
      resources: {
        ip_address: [{ times: 6 }],
        bts: labelled("trx0", "trx1"),
        modem: labelled("p0", "p4"),
      },
    },
    { "t.ts": BOTH },
  ),
  suite(
    "ping",
    {
      resources: {
        ip_address: [{ times: 8 }],
        bts: labelled("trx0"),
        modem: [{ label: "p1", features: ["gprs"] }],
      },
    },
    { "t.ts": PING },
  ),
])
  await lab.api.create(KINDS.configMap, each);

async function endsCleanly(name, message) {
  const run = await lab.ends(name, "Errored", message);
  assert.deepEqual(
    [await isPowered(lab, "/p3"), (await lab.ledger()).health, run.status.retries],
    [false, {}, undefined],
  );
}

describe("modems on another node", { concurrency: true }, () => {
  test("send an SMS and take a call with one on the runner's own, and then ping", async () => {
    await lab.submit("both", { suite: "both" });
    await lab.submit("ping", { suite: "ping" });
    const { status } = await lab.testing("both");
    const { spec } = await lab.api.get(KINDS.pod, `${status.pod}-m1`);
    assert.deepEqual(
      [spec.nodeName, spec.hostNetwork, spec.containers[0].securityContext.capabilities],
      [FAR, undefined, { drop: ["ALL"] }],
    );
    assert.match(
      await lab.kubectl("get", "testrun", "both", "-o", "wide"),
      new RegExp(` ${NEAR} .* ${FAR}$`),
    );
    await lab.ends("both", "Passed");
    await lab.ends("ping", "Passed");
    const names = async () =>
      (await lab.kubectl("get", "pods,leases,secrets,serviceaccounts,roles", "-o", "name")).match(
        /(both|ping)-.*/g,
      );
    await eventually("their objects to go", async () => (await names()) === null);
  });

  test("are switched off when either pod is lost, which counts against no device", async () => {
    await lab.signal(await switchedOn(lab, "killed"), "KILL");
    await endsCleanly("killed", new RegExp(`modems.* on ${FAR} (died|was lost)`));
    await lab.api.delete(KINDS.pod, await switchedOn(lab, "deleted"));
    await endsCleanly("deleted", new RegExp(`modems.* on ${FAR} `));
    await lab.signal((await switchedOn(lab, "orphaned")).replace(/-m1$/, ""), "KILL");
    await endsCleanly("orphaned", /The runner died/);
    lab.history.assertNoOverlap();
  });
});
