// The operator runs outside the cluster here, so the verdicts come by termination message alone.
import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../support/cluster.ts";
import { Lab } from "../support/lab.ts";
import { LocalOperator } from "../support/local-operator.ts";
import { on } from "../support/tiny-suites.ts";

const values = {
  operator: { watchSeconds: 4 },
  runs: { leaseSeconds: 15, lostNodeMarginSeconds: 1 },
  artifacts: { uploadPatienceSeconds: 0 },
};
const lab = await Lab.install("crash", { values, withoutOperator: true });
const operator = new LocalOperator(lab);
after(() => Promise.all([operator.stop(), lab.remove()]));
await operator.start();

async function assertRanOnce(name: string) {
  assert.equal(lab.history.lifetimes(await lab.ends(name, "Passed")).length, 1);
}

describe("an operator that is killed after", () => {
  const restartUntil = (what: string, condition: () => unknown) =>
    eventually(
      what,
      async () => {
        if (operator.isDead) await operator.start();
        return condition();
      },
      240,
    );

  test("any one write of a launch still runs the run exactly once", async () => {
    const launchWrites = [
      "gsmlab-ledger",
      "leases",
      "secrets",
      "serviceaccounts",
      "roles",
      "rolebindings",
      "pods",
    ];
    const hit = [];
    for (const target of launchWrites) {
      operator.dieAfter = (write) => write.endsWith(`/${target}`) && hit.push(target) > 0;
      await lab.addDevices(target);
      await lab.submit(target, on(target, "pass"));
      await eventually(`a write to ${target}`, () => operator.isDead);
      operator.dieAfter = () => false;
      await operator.start();
    }
    for (const target of launchWrites) await assertRanOnce(target);
    assert.match(
      lab.run("secrets").status.retries[0].message,
      /interrupted before it had created the pod/,
    );
    assert.equal(lab.run("pods").status.retries, undefined);
  });

  test("each later write of a run, a cancellation and a release leaves no orphan", async () => {
    await lab.addDevices("shared");
    await lab.submit("cancelled", on("shared", "hold"));
    await lab.until("cancelled", ({ status }) => status.phase === "Running");
    // A ledger write may be a grant, which the test above has covered and which would never end here.
    let ledgerWrites = 0;
    operator.dieAfter = (write) =>
      write.endsWith("/status") ||
      /^DELETE .*\/(pods|secrets)\//.test(write) ||
      (write.endsWith("-ledger") && ledgerWrites++ !== 1);
    await lab.cancel("cancelled");
    await restartUntil("the first release", async () => (await lab.ledger()).holders.length === 0);
    await lab.submit("passed", on("shared", "pass"));
    const isOver = async () =>
      lab.run("passed").status.phase === "Passed" && (await lab.ledger()).holders.length === 0;
    await restartUntil("the second release", isOver);
    operator.dieAfter = () => false;
    await restartUntil(
      "the leases to go",
      async () => !operator.isDead && (await lab.api.list(KINDS.lease)).items.length === 1,
    );

    await lab.ends("cancelled", "Cancelled");
    await assertRanOnce("passed");
    lab.history.assertNoOverlap();
  });
});

describe("a run still gets through when the operator's watches are", () => {
  test("reset", async () => {
    operator.resetWatches();
    await lab.submit("reset", on("shared", "pass"));
    await assertRanOnce("reset");
    assert.match(operator.log, /watch broken/);
  });

  test("silent", async () => {
    operator.log = "";
    operator.silenceWatches();
    await lab.submit("silent", on("shared", "pass"));
    await assertRanOnce("silent");
    assert.match(operator.log, /watch broken/);
  });

  test("expired", async () => {
    const spoiled = new Set();
    operator.editWatch = (url) => {
      if (!spoiled.has(url.pathname)) url.searchParams.set("resourceVersion", "1");
      spoiled.add(url.pathname);
    };
    await eventually("a watch to expire", () => /too old resource version/.test(operator.log));
    await lab.submit("expired", on("shared", "pass"));
    await assertRanOnce("expired");
  });
});
