// Runs one pod of `gsmlab doctor --cluster`. What keeps it from starting would keep a runner too.
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { fault, findingSchema, type Finding } from "../../core/cluster/doctor.ts";
import { parseJson } from "../../core/documents/json.ts";
import type { Kubectl } from "../cluster/kubectl.ts";
import { UserError } from "../exit.ts";

const POLL_MS = 500;
const TRIALS =
  "correct the chart's trials.volume, which each of the lab's nodes must be able to mount";

/** By Kubernetes' words. The first that fits counts. */
const REMEDIES: [RegExp, string][] = [
  [
    /PodSecurity/,
    "kubectl label namespace NAMESPACE pod-security.kubernetes.io/enforce=privileged",
  ],
  [
    /security context constraint/,
    "grant the namespace the SCC privileged, as docs/operations.md says",
  ],
  [/quota|Insufficient (cpu|memory)/, "change the chart's runner.resources, or make room for them"],
  [/Insufficient/, "run the device plugin of the chart's runner.tunResource on the node"],
  [/persistentvolumeclaim|volume node affinity/i, TRIALS],
  [/taint/, "tolerate the node's taints in the chart's runner.tolerations"],
  [
    /Image/,
    "correct the chart's runner.image or imagePullSecrets, or load the image into the node",
  ],
  [/apparmor/i, "load that profile on the node, or correct the chart's runner.appArmorProfile"],
  [/./, "see the kubelet's log on the node, and the namespace's Events"],
];

/** For a volume that cannot be mounted. Without one, the pod's own checks say what is missing. */
const VOLUME_REMEDIES: Record<string, string | undefined> = {
  tun: undefined,
  dbus: "correct the chart's runner.dbusFolder",
  trials: TRIALS,
};
/** The pod's other volumes, whose mounts fail only for a moment. */
const SURE_VOLUME = /volume "(run|work|ssh|ki-\d+)"/;
const WILL_NOT_START = /Image|^CreateContainer|^RunContainer/;

interface Reason {
  reason?: string;
  message?: string;
}
interface Pod {
  metadata: { name: string };
  status: Reason & {
    phase?: string;
    conditions?: Reason[];
    containerStatuses?: { state?: { waiting?: Reason; terminated?: Reason } }[];
  };
}
type Outcome = Finding[] | { volume: string; problem: string };

export async function runPod(
  kubectl: Kubectl,
  manifest: object,
  startSeconds: number,
): Promise<Finding[]> {
  let name: string;
  try {
    name = await kubectl.run(
      ["create", "--filename=-", "--output=jsonpath={.metadata.name}"],
      manifest,
    );
  } catch (error) {
    // That would be this user's lack, and not the lab's.
    if (!(error instanceof UserError) || /cannot create resource/.test(error.message)) throw error;
    return [cannotStart(error.message)];
  }
  let outcome: Outcome;
  try {
    outcome = await follow(kubectl, name, startSeconds);
  } finally {
    await kubectl.run(["delete", "pod", name, "--wait=false"]);
  }
  if (Array.isArray(outcome)) return outcome;
  const remedy = VOLUME_REMEDIES[outcome.volume];
  const rest = withoutVolume(manifest, outcome.volume);
  if (JSON.stringify(rest) === JSON.stringify(manifest)) return [cannotStart(outcome.problem)];
  const own = remedy === undefined ? [] : [fault(outcome.problem, remedy)];
  return [...own, ...(await runPod(kubectl, rest, startSeconds))];
}

async function follow(kubectl: Kubectl, name: string, startSeconds: number): Promise<Outcome> {
  for (const deadline = Date.now() + startSeconds * 1000; ; await sleep(POLL_MS)) {
    const { status } = await kubectl.get<Pod>("pod", name);
    const { waiting, terminated } = status.containerStatuses?.[0]?.state ?? {};
    if (terminated) return findingsOf(kubectl, name, terminated);
    const obstacle = obstacleIn(status, waiting);
    if (obstacle) return [cannotStart(`${obstacle.reason}: ${obstacle.message}`)];
    if (status.phase !== "Pending") continue;
    const warnings = await warningsAbout(kubectl, name);
    const problem = warnings.find(
      (each) => /^(Mount|Attach)Volume|^Multi-Attach/.test(each) && !SURE_VOLUME.test(each),
    );
    // A claim goes by the name of its PersistentVolume.
    if (problem) return { volume: /volume "(tun|dbus)"/.exec(problem)?.[1] ?? "trials", problem };
    if (Date.now() > deadline) return [cannotStart(warnings.at(-1) ?? `waited ${startSeconds} s`)];
  }
}

function obstacleIn(status: Pod["status"], waiting: Reason | undefined): Reason | undefined {
  if (status.phase === "Failed") return status;
  if (WILL_NOT_START.test(waiting?.reason ?? "")) return waiting;
  return status.conditions?.find(({ reason }) => reason === "Unschedulable");
}

async function warningsAbout(kubectl: Kubectl, name: string): Promise<string[]> {
  const selector = `--field-selector=involvedObject.name=${name},type=Warning`;
  const events = await kubectl.list<Reason>("events", selector);
  return events.flatMap(({ message }) => message ?? []);
}

async function findingsOf(kubectl: Kubectl, name: string, ended: Reason): Promise<Finding[]> {
  const log = await kubectl.run(["logs", name]);
  const findings = parseJson(z.array(findingSchema), log.split("\n").at(-1));
  if (findings) return findings;
  const words = /^\w*Error\b.*/m.exec(log)?.[0] ?? (log.split("\n").at(-1) || ended.message);
  const remedy = "give the chart's runner.image the same release as operator.image";
  return [fault(`the checks did not run: ${words ?? ended.reason}`, remedy)];
}

function cannotStart(problem: string): Finding {
  const [, remedy = ""] = REMEDIES.find(([symptom]) => symptom.test(problem)) ?? [];
  return fault(`a runner's pod cannot start: ${problem.replace(/\s+/g, " ")}`, remedy);
}

function withoutVolume(manifest: object, volume: string): object {
  const others = (key: string, value: unknown): unknown =>
    ["volumes", "volumeMounts"].includes(key) && Array.isArray(value)
      ? value.filter(({ name }) => name !== volume)
      : value;
  return JSON.parse(JSON.stringify(manifest, others));
}
