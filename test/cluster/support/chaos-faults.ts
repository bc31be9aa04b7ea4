// The faults of the chaos test. Each notes the runs that it may rightly cost their verdict.
import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { LEDGER_CONFIG_MAP, LEDGER_KEY } from "../../../core/cluster/names.ts";
import { isFinal } from "../../../core/cluster/test-run.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { eventually } from "../../support/eventually.ts";
import { fault } from "./cluster.ts";
import { NODES, type Installation } from "./installation.ts";

export interface Stage {
  lab: Installation;
  pick: <T>(choices: T[]) => T;
  /** By uid. */
  harmed: Set<string>;
}

type Faults = Record<string, (stage: Stage) => Promise<unknown>>;

export function random(seed: number): Stage["pick"] {
  let draws = 0;
  return (choices) =>
    choices[
      createHash("sha256").update(`${seed} ${draws++}`).digest().readUInt32BE() % choices.length
    ];
}

async function victim({ lab, pick, harmed }: Stage, phases = ["Running"], isSpread = false) {
  const suits = ({ status }) => phases.includes(status.phase) && (!isSpread || status.modemNodes);
  const choose = () => pick(lab.history.runs.values().filter(suits));
  const run = await eventually("a victim", choose, 10);
  harmed.add(run.metadata.uid);
  return run;
}

/** Counts as harmed each run that holds something, on `node` if given, while `harm` lasts. */
async function harming({ lab, harmed }: Stage, harm: () => Promise<unknown>, node?: string) {
  const note = () => {
    for (const run of lab.history.runs.values()) {
      if (
        !isFinal(run) &&
        run.status.node &&
        [run.status.node, run.status.modemNodes].includes(node ?? run.status.node)
      )
        harmed.add(run.metadata.uid);
    }
  };
  const timer = setInterval(note, 100);
  note();
  await harm().finally(() => clearInterval(timer));
}

const ACTIVE = ["Queued", "Starting", "Running"];
const operator = async ({ lab }: Stage) => (await lab.readyOperator()).metadata.name;

const modemPod = async (stage: Stage, phases?: string[]) =>
  `${(await victim(stage, phases, true)).status.pod}-m1`;

export const FAULTS: Faults = {
  "operator killed": async (stage) => stage.lab.signal(await operator(stage), "KILL"),
  "second operator": async (stage) => {
    const old = await operator(stage);
    await stage.lab.scaleOperator(2);
    await stage.lab.api.delete(KINDS.pod, old);
    await stage.lab.scaleOperator(1);
  },
  "runner killed": async (stage) => stage.lab.signal((await victim(stage)).status.pod, "KILL"),
  "runner frozen": async (stage) => stage.lab.signal((await victim(stage)).status.pod, "STOP"),
  "runner evicted": async (stage) => stage.lab.evict((await victim(stage)).status.pod),
  "pod deleted": async (stage) =>
    stage.lab.api.delete(KINDS.pod, (await victim(stage, ["Starting", "Running"])).status.pod),
  "modems' pod killed": async (stage) => stage.lab.signal(await modemPod(stage), "KILL"),
  "modems' pod frozen": async (stage) => stage.lab.signal(await modemPod(stage), "STOP"),
  "modems' pod deleted": async (stage) =>
    stage.lab.api.delete(KINDS.pod, await modemPod(stage, ["Starting", "Running"])),
  "run cancelled": async (stage) => stage.lab.cancel((await victim(stage, ACTIVE)).metadata.name),
  "run deleted and recreated": async (stage) => {
    const { metadata, spec } = await victim(stage, ACTIVE);
    await stage.lab.api.delete(KINDS.testRun, metadata.name);
    await stage.lab.submit(metadata.name, spec);
  },
  "ledger deleted": ({ lab }) => lab.api.delete(KINDS.configMap, LEDGER_CONFIG_MAP),
  "ledger damaged": ({ lab }) =>
    lab.api.patch(KINDS.configMap, LEDGER_CONFIG_MAP, { data: { [LEDGER_KEY]: "{" } }),
};

async function outage(stage: Stage, [begin, end]: [string, string], seconds: number) {
  const harm = async () => {
    await fault(begin, NODES[1]);
    await sleep(seconds * 1000).finally(() => fault(end, NODES[1]));
  };
  await harming(stage, harm, NODES[1]);
}

export const CLUSTER_FAULTS: Faults = {
  "API server restarted": (stage) => harming(stage, () => fault("restart-api-server")),
  "runners cut off": (stage) => outage(stage, ["cut-runners", "reconnect-runners"], 14),
  "node lost": (stage) => outage(stage, ["freeze", "thaw"], 25),
};
