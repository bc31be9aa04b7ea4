// Runs whose modems are on another node: shipped suites whole, and the faults that break a node.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { isFinal } from "../../../core/cluster/test-run.ts";
import { eventually } from "../../support/eventually.ts";
import { fault, LOCAL_ONLY } from "../support/cluster.ts";
import { NODES } from "../support/installation.ts";
import { isPowered, switchedOn, twoNodeLab } from "../support/two-nodes.ts";

const [NEAR, FAR] = NODES;
const SUITE_SECONDS = 900;
const runs = { leaseSeconds: 24, lostNodeMarginSeconds: 2, stopSeconds: 10 };

test("with the operator on the runner's node", async (t) => {
  const lab = await twoNodeLab("nodes", { runs });
  after(() => lab.remove());

  for (const suite of ["sms", "voice"]) {
    await t.test(`${suite} passes`, async () => {
      await lab.submit(suite, { suite, scenarios: ["far"] });
      const { status } = await lab.until(suite, isFinal, SUITE_SECONDS);
      assert.deepEqual(
        [status.phase, status.node, status.modemNodes],
        ["Passed", NEAR, FAR],
        status.message,
      );
    });
  }

  await t.test("a cut link ends the run, and the modem is switched off", LOCAL_ONLY, async () => {
    await switchedOn(lab, "cut");
    await fault("cut-links", NEAR);
    await lab
      .ends(
        "cut",
        "Errored",
        new RegExp(`link to the modems on ${FAR} was lost: nothing was heard`),
      )
      .finally(() => fault("reconnect-runners", NEAR));
    assert.equal(await isPowered(lab, "/p3"), false);
  });

  await t.test("so does the loss of the modems' node, once that is back", LOCAL_ONLY, async () => {
    await switchedOn(lab, "far-lost");
    await fault("freeze", FAR);
    await lab
      .ends("far-lost", "Errored", new RegExp(`modems.* on ${FAR}`))
      .finally(() => fault("thaw", FAR));
    await lab.submit("heir", { suite: "sms", scenarios: ["far"], tests: ["deliver"] });
    await lab.ends("heir", "Passed");
    await eventually("the modem to be off", async () => !(await isPowered(lab, "/p3")));
  });

  assert.deepEqual((await lab.ledger()).health, {});
  lab.history.assertNoOverlap();
  await lab.remove({ wait: true });
});

test("the loss of the runner's node switches the modem off", LOCAL_ONLY, async (t) => {
  const operator = { nodeSelector: { "kubernetes.io/hostname": FAR } };
  const lab = await twoNodeLab("near-lost", { runs, operator });
  t.after(() => fault("thaw", NEAR).then(() => lab.remove()));
  await switchedOn(lab, "near-lost");
  await fault("freeze", NEAR);
  await lab.ends("near-lost", "Errored", new RegExp(`runner on ${NEAR}`));
  assert.deepEqual([await isPowered(lab, "/p3"), (await lab.ledger()).health], [false, {}]);
});
