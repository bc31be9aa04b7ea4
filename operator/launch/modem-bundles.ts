// The objects that an attempt has for each other node with modems of it.
import { randomBytes } from "node:crypto";
import type { Allocation } from "../../core/planning/allocation/allocate.ts";
import {
  type Link,
  LINK_VERSION,
  MODEM_BRIEF_FILE,
  type ModemBrief,
} from "../../core/cluster/modem-link.ts";
import { ANNOTATIONS, LABELS } from "../../core/cluster/names.ts";
import type { ObjectMeta } from "../../core/cluster/object.ts";
import { podsOf } from "../../core/cluster/attempt-pods.ts";
import type { Holder } from "../../core/planning/ledger/ledger.ts";
import type { RunPlan } from "../../core/planning/run-plan/format.ts";
import type { Draft, Pod } from "../kube/kinds.ts";
import type { Settings } from "../settings.ts";
import { hardwareNeeds, type HardwareNeeds } from "./hardware.ts";
import { modemPodSpec } from "./modem-pod.ts";
import { appArmorAnnotation } from "./pod.ts";

/** A pod with its Secret, and the metadata of all that shares its name. */
export interface PodBundle {
  metadata: Partial<ObjectMeta> & { name: string };
  secretFiles: Record<string, string>;
  pod: Draft<Pod>;
}

interface Inputs {
  plan: RunPlan;
  allocation: Allocation;
  holder: Holder;
  settings: Settings;
  /** The runner's. */
  metadata: PodBundle["metadata"];
  tunnels: boolean;
}

export function modemBundles(inputs: Inputs): (PodBundle & { link: Link })[] {
  const { plan, allocation, holder, settings, tunnels } = inputs;
  const [, ...places] = podsOf(holder);
  return places.map(({ name, node }) => {
    const modem = plan.resources.modem.filter(({ elsewhere }) => elsewhere === node);
    const entries = allocation.entries.filter(({ id }) => allocation.elsewhere.get(id) === node);
    const resources = { ip_address: [], bts: [], modem };
    const needs = hardwareNeeds({ ...plan, resources }, entries, settings);
    const lease = { name, seconds: settings.runs.leaseSeconds };
    const link = { node, lease, key: randomBytes(32).toString("hex") };
    const modems = modem.map(({ path, virtual }) => ({ path, virtual }));
    const brief: ModemBrief = { version: LINK_VERSION, link, modems };
    const labels = { ...inputs.metadata.labels, [LABELS.modems]: "true" };
    const metadata = { ...inputs.metadata, name, labels };
    const annotations = {
      ...appArmorAnnotation(needs),
      [ANNOTATIONS.holder]: JSON.stringify(holder),
    };
    const where = modem.some(({ virtual }) => virtual) ? "ports" : "interfaces";
    const spec = modemPodSpec({
      name,
      node,
      needs,
      settings,
      packets: tunnels ? where : undefined,
    });
    const secretFiles = { [MODEM_BRIEF_FILE]: JSON.stringify(brief) };
    return { link, metadata, secretFiles, pod: { metadata: { ...metadata, annotations }, spec } };
  });
}

/** A modem on another node needs nothing of the runner's. */
export function runnerNeeds(
  plan: RunPlan,
  { entries, elsewhere }: Allocation,
  settings: Settings,
): HardwareNeeds {
  const modem = plan.resources.modem.filter((each) => each.elsewhere === undefined);
  const here = entries.filter(({ id }) => !elsewhere.has(id));
  return hardwareNeeds({ ...plan, resources: { ...plan.resources, modem } }, here, settings);
}
