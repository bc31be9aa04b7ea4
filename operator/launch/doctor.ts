// The operator's part of `gsmlab doctor --cluster`. It only describes the pods. The command creates
// them with its user's own rights, so a viewing token starts nothing.
import { problemOfNode } from "../../core/cluster/devices.ts";
import {
  type Examination,
  fault,
  type Finding,
  ok,
  type Scope,
  SCOPE_VARIABLE,
} from "../../core/cluster/doctor.ts";
import { LABELS, POOL_CONFIG_MAP } from "../../core/cluster/names.ts";
import type { LabConfig } from "../../core/lab/config/lab-config.ts";
import { ConfigError } from "../../core/documents/problems.ts";
import { hasPacketData, isVirtualModem } from "../../core/lab/resources/claims.ts";
import type { Entry } from "../../core/lab/resources/pool.ts";
import { entriesInUse, inventoryOf } from "../../core/planning/run-plan/inventory.ts";
import type { Context } from "../context.ts";
import type { Node } from "../kube/kinds.ts";
import { hasTrialVolume, type Settings } from "../settings.ts";
import { deviceResourcesOf, needsOfDevices, usbWithoutResource } from "./hardware.ts";
import { appArmorAnnotation, podSpec } from "./pod.ts";
import { secretKeysOf } from "./secret-keys.ts";

/** No check takes longer. */
const CHECK_SECONDS = 120;

interface Circumstances {
  lab: LabConfig;
  settings: Settings;
  operatorUrl: string;
}

export function examination(context: Context, operatorUrl: string): Examination {
  const { configuration, caches, settings, artifacts } = context;
  const { startSeconds } = settings.runs;
  const lab = configuration.labConfig();
  const volume = artifacts.problem
    ? fault(artifacts.problem, "make the chart's artifacts.volume writable to uid 10002")
    : ok("the artifact volume");
  if (lab instanceof ConfigError) {
    const [first = ""] = lab.message.split("\n");
    const remedy = "gsmlab import FOLDER --node NODE | kubectl apply -f -";
    return { findings: [fault(first, remedy), volume], startSeconds, nodes: [] };
  }
  const nodes = lab.pool.nodes
    .filter((name) => entriesInUse(lab, name).length > 0)
    .map((name) => examineNode({ lab, settings, operatorUrl }, name, caches.nodes.get(name)));
  return { findings: [ok(`the pool in ${POOL_CONFIG_MAP}`), volume], startSeconds, nodes };
}

function examineNode(
  given: Circumstances,
  name: string,
  node: Node | undefined,
): Examination["nodes"][number] {
  const problem = problemOfNode(node);
  if (!node || problem) {
    const remedy = node
      ? `see kubectl describe node ${name}`
      : "correct the trait node, or default-node in the pool";
    return { name, findings: [fault(`the node ${problem}`, remedy)], pods: [] };
  }
  const entries = entriesInUse(given.lab, name);
  // A pod has one bus: the node's, or the virtual lab's.
  const isPhone = ({ kind, traits }: Entry): boolean => kind === "modem" && isVirtualModem(traits);
  const [phones, others] = [entries.filter(isPhone), entries.filter((each) => !isPhone(each))];
  const hasBoth = phones.length > 0 && others.some(({ kind }) => kind === "modem");
  const pods = (hasBoth ? [others, phones] : [entries]).map((part) => podFor(given, name, part));
  return { name, findings: checkUsb(given, entries, node), pods };
}

/** By what the node offers. If the pod asked for a device, it would take it from a run. */
function checkUsb({ lab, settings }: Circumstances, entries: Entry[], node: Node): Finding[] {
  const offered = Object.entries(deviceResourcesOf(entries)).map(([resource]) =>
    Number(node.status?.allocatable?.[resource] ?? 0) > 0
      ? ok(`the device resource ${resource}`)
      : fault(
          `the node offers no ${resource}`,
          "plug the device in and run its device plugin there, or correct device_resource",
        ),
  );
  const closed = settings.runner.privilegedUsb
    ? []
    : usbWithoutResource(inventoryOf(lab, entries), entries);
  const remedy = "give it a device_resource, or set the chart's runner.privilegedUsb to true";
  return [
    ...offered,
    ...closed.map(({ label }) => fault(`no pod can open the USB device of ${label}`, remedy)),
  ];
}

/** A runner's pod for all these entries at once, with the pool in place of a plan. */
function podFor(
  given: Circumstances,
  node: string,
  entries: Entry[],
): Examination["nodes"][number]["pods"][number] {
  const { lab, settings, operatorUrl } = given;
  const inventory = inventoryOf(lab, entries);
  const needs = { ...needsOfDevices(inventory, entries, settings), deviceResources: {} };
  const tunnels = settings.runner.packetData && inventory.modem.some(hasPacketData);
  const spec = { suite: "", ...(hasTrialVolume(settings) && { trial: "" }) };
  const secrets = secretKeysOf(inventory, entries, lab);
  const runner = podSpec({ name: "default", node, spec, needs, secrets, tunnels, settings });
  const scope: Scope = { node, ids: entries.map(({ id }) => id), operatorUrl };
  return {
    apiVersion: "v1",
    kind: "Pod",
    metadata: {
      generateName: "gsmlab-doctor-",
      labels: { [LABELS.doctor]: "true" },
      annotations: appArmorAnnotation(needs),
    },
    spec: {
      ...runner,
      automountServiceAccountToken: false,
      activeDeadlineSeconds: settings.runs.startSeconds + CHECK_SECONDS,
      terminationGracePeriodSeconds: 0,
      containers: (runner?.containers ?? []).map((container) => ({
        ...container,
        args: ["doctor"],
        env: [...(container.env ?? []), { name: SCOPE_VARIABLE, value: JSON.stringify(scope) }],
      })),
      volumes: runner?.volumes?.map(({ name, secret, ...source }) => {
        if (name === "run") return { name, configMap: { name: POOL_CONFIG_MAP } };
        // The pod itself tells what is missing.
        return secret ? { name, secret: { ...secret, optional: true } } : { name, ...source };
      }),
    },
  };
}
