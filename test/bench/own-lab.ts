// What runs with their own virtual lab cost: scripts/test long bench-rehearsals [CASE...]
import { setTimeout as sleep } from "node:timers/promises";
import { KINDS } from "../../operator/kube/kinds.ts";
import { Installation, NODES } from "../cluster/support/installation.ts";
import { jobIn, UNCONFINED } from "../cluster/support/job.ts";
import { suite } from "../cluster/support/tiny-suites.ts";
import { runCases } from "./measuring.ts";
import { applyToPod, operatorUsage, report, times, UNPLACED } from "./operator-measures.ts";

const ROUNDS = 3;
const SAMPLES = 30;
const WAITING = 500;
const onNode = (name: string) => ({
  rehearsals: { nodeSelector: { "kubernetes.io/hostname": name } },
});

async function within(options: object, measure: (lab: Installation) => Promise<string>) {
  const lab = await Installation.create("bench", options);
  return measure(lab).finally(() => lab.remove());
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

/** From creating the TestRun to its final phase, against the command in a container that is up. */
async function overhead(lab: Installation): Promise<string> {
  const job = await jobIn(lab, "command", { rights: UNCONFINED, nodeName: NODES[1] });
  const [commands, runs] = [[], []];
  for (const round of times(ROUNDS)) {
    commands.push(await timed(() => job("gsmlab run sms -t =deliver --rehearse --fast")));
    runs.push(
      await timed(async () => {
        await lab.submit(`run-${round}`, {
          suite: "sms",
          tests: ["=deliver"],
          rehearse: true,
          fast: true,
        });
        await lab.until(`run-${round}`, ({ status }) => status.phase === "Passed");
      }),
    );
    await sleep(2000);
  }
  const more = report("The TestRun", runs) - report("The command", commands);
  return `A rehearsal of one SMS takes ${(more / 1000).toFixed(1)} s longer as a TestRun`;
}

/** No node takes their pods, so the processors are the operator's. */
async function queue(lab: Installation): Promise<string> {
  await lab.addDevices(UNPLACED, "played");
  report("Apply to pod, none waiting", await applyToPod(lab, "idle", SAMPLES));
  const names = times(WAITING + 8).map((index) => `waiting-${index}`);
  const spec = { suite: "one", rehearse: true };
  for (const name of names) await lab.api.create(KINDS.testRun, { metadata: { name }, spec });
  for (const name of names) await lab.until(name, ({ status }) => status.phase);
  await sleep(3000);
  report(`Apply to pod, ${WAITING} rehearsals waiting`, await applyToPod(lab, "busy", SAMPLES));
  return `Operator's peak resident memory: ${(await operatorUsage(lab)).peakMegabytes} MB`;
}

/** The worst case for a run on radios: a rehearsal must first leave its node. */
async function givingWay(lab: Installation): Promise<string> {
  await lab.setPool({ modem: [{ path: "/ec20", imsi: "901700000000001" }] });
  await lab.api.create(
    KINDS.configMap,
    suite("radio", { resources: { modem: [{}] } }, { "t.ts": "" }),
  );
  await lab.api.create(KINDS.configMap, suite("long", {}, { "t.ts": "await sleep(600_000);" }));
  const untilRunning = async (name: string): Promise<number> => {
    const took = await timed(async () => {
      await lab.submit(name, { suite: "radio" });
      await lab.until(name, ({ status }) => status.phase === "Running");
    });
    await lab.ends(name, "Passed");
    return took;
  };
  const [free, taken] = [[], []];
  for (const round of times(ROUNDS)) {
    free.push(await untilRunning(`free-${round}`));
    await lab.start(`long-${round}`, { suite: "long", rehearse: true });
    taken.push(await untilRunning(`taken-${round}`));
    await lab.cancel(`long-${round}`);
    await lab.ends(`long-${round}`, "Cancelled");
    await sleep(2000);
  }
  const more =
    report("Apply to Running, behind a rehearsal", taken) - report("On a free node", free);
  return `A rehearsal on its node costs a run on radios ${(more / 1000).toFixed(1)} s`;
}

await runCases({
  overhead: () => within({ withoutPool: true, values: onNode(NODES[1]) }, overhead),
  queue: () => within({ values: onNode("none") }, queue),
  "giving-way": () => within({ values: onNode(NODES[0]) }, givingWay),
});
