// The operator runs outside the cluster here, so the verdicts come by termination message alone.
import assert from "node:assert/strict";
import { after, beforeEach, describe, test } from "node:test";
import { LABELS, LEDGER_CONFIG_MAP, LEDGER_KEY } from "../../../core/cluster/names.ts";
import { isFinal } from "../../../core/cluster/test-run.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { longTest, sample } from "../../support/long.ts";
import { Installation } from "../support/installation.ts";
import { LocalOperator, type Write } from "../support/local-operator.ts";
import { on } from "../support/tiny-suites.ts";

const values = {
  operator: { watchSeconds: 4 },
  runs: { leaseSeconds: 15, lostNodeMarginSeconds: 1 },
  artifacts: { uploadPatienceSeconds: 0 },
};
const lab = await Installation.create("crash", { values, withoutOperator: true });
const operator = new LocalOperator(lab);
after(() => Promise.all([operator.stop(), lab.remove()]));
await lab.addDevices("shared");
await operator.start();

/** A creation, or a ledger with a holder in it. */
const isOfLaunch = ({ method, path, object }: Write) =>
  method === "POST" ||
  (path.endsWith(LEDGER_CONFIG_MAP) && JSON.parse(object.data[LEDGER_KEY]).holders.length > 0);

async function assertRanOnce(name: string) {
  const run = await lab.ends(name, "Passed");
  assert.equal(lab.history.lifetimes(run).length, 1, JSON.stringify(run.status.retries));
}

/** Nothing is held, and nothing of any attempt is left. */
async function isTidy() {
  if ((await lab.ledger())?.holders.length !== 0) return false;
  const kinds = [
    KINDS.secret,
    KINDS.role,
    KINDS.roleBinding,
    KINDS.serviceAccount,
    KINDS.lease,
    KINDS.pod,
  ];
  const query = { labelSelector: LABELS.runUid };
  const lists = await Promise.all(kinds.map((kind) => lab.api.list(kind, query)));
  return lists.every(({ items }) => items.length === 0);
}

// Each test begins in a tidy lab, so that no write for another run sets the trap off.
describe("an operator that is killed after", () => {
  beforeEach(() => eventually("a tidy lab", isTidy));

  const launchWrites = {
    "gsmlab-ledger": "before",
    pods: "after",
    leases: "before",
    secrets: "before",
    serviceaccounts: "before",
    roles: "after",
    rolebindings: "after",
  };
  for (const [target, when] of sample(2, Object.entries(launchWrites))) {
    test(`a launch's write to ${target} still runs the run exactly once`, async () => {
      operator.dieAfter = ({ path }) => path.endsWith(`/${target}`);
      await lab.submit(target, on("shared", "pass"));
      await eventually(`a write to ${target}`, () => operator.isDead);
      operator.dieAfter = () => false;
      await operator.start();

      await assertRanOnce(target);
      assert.deepEqual(
        lab.run(target).status.retries?.map(({ message }) => message),
        when === "before"
          ? ["The operator was interrupted before it had created the pod"]
          : undefined,
      );
    });
  }

  /** Kills it at each write after the launch, until the run has ended and the lab is tidy. */
  async function dieAtEachLaterWrite(t, name: string, begin: () => Promise<unknown>) {
    const fatal = [];
    operator.dieAfter = (write) => !isOfLaunch(write) && fatal.push(write) > 0;
    t.after(async () => {
      operator.dieAfter = () => false;
      if (operator.isDead) await operator.start();
    });
    await begin();
    const isOver = async () => {
      if (operator.isDead) await operator.start();
      return isFinal(lab.run(name)) && isTidy();
    };
    await eventually(`${name} to end and leave nothing`, isOver, 240);

    for (const target of ["/status", LEDGER_CONFIG_MAP, "/secrets/"])
      assert.ok(
        fatal.some(({ path }) => path.includes(target)),
        `killed at ${target}`,
      );
    lab.history.assertNoOverlap();
  }

  longTest("each write of a cancellation leaves no orphan", async (t) => {
    await lab.submit("cancelled", on("shared", "hold"));
    await lab.until("cancelled", ({ status }) => status.phase === "Running");
    await dieAtEachLaterWrite(t, "cancelled", () => lab.cancel("cancelled"));
    await lab.ends("cancelled", "Cancelled");
  });

  longTest("each later write of a run that passes leaves no orphan", async (t) => {
    await dieAtEachLaterWrite(t, "passed", () => lab.submit("passed", on("shared", "pass")));
    await assertRanOnce("passed");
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
