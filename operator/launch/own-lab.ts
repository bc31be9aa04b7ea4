// The plan and the pod of a run that brings its own virtual lab.
import { LABELS } from "../../core/cluster/names.ts";
import { requestText, type TestRunSpec } from "../../core/cluster/test-run.ts";
import { refuse } from "../../core/documents/problems.ts";
import type { LabConfig } from "../../core/lab/config/lab-config.ts";
import { isVirtualBts, isVirtualModem } from "../../core/lab/resources/claims.ts";
import type { RunPlan } from "../../core/planning/run-plan/format.ts";
import { foreignAddresses, realDevices } from "../../core/planning/run-plan/reach.ts";
import type { Pod } from "../kube/kinds.ts";
import type { Settings } from "../settings.ts";

/** All its modems are in the pod, and it learns no key or login of a real device. */
export function ownLabPlan(plan: RunPlan, spec: TestRunSpec): RunPlan {
  const beyond = [...realDevices(plan), ...foreignAddresses(plan)];
  if (!spec.rehearse && beyond.length > 0) {
    const problem = `fast needs rehearse too, since these are not virtual: ${beyond.join(", ")}`;
    refuse({ file: requestText(spec) }, problem);
  }
  const modem = plan.resources.modem.map((each) => ({
    ...each,
    elsewhere: undefined,
    ...(!each.virtual && { ki: undefined, opc: undefined }),
    ...(spec.rehearse && { ki_secret: undefined, opc_secret: undefined }),
  }));
  const bts = plan.resources.bts.map((each) => ({
    ...each,
    trx_list: each.trx_list.map((trx) => ({ ...trx, power_supply: undefined })),
  }));
  return { ...plan, resources: { ...plan.resources, modem, bts } };
}

/** Where its pod may run, and how it gives way to runs on devices. */
export function ownLabPlacement(
  { pool }: LabConfig,
  { rehearsals }: Settings,
): Partial<Pod["spec"]> {
  const real = [
    ...pool.ofKind("bts").filter(({ traits }) => !isVirtualBts(traits)),
    ...pool.ofKind("modem").filter(({ traits }) => !isVirtualModem(traits)),
  ];
  const matchFields = [...new Set(real.flatMap(({ nodes = [] }) => nodes))].map((node) => ({
    key: "metadata.name",
    operator: "NotIn",
    values: [node],
  }));
  const besideRadios = {
    labelSelector: { matchLabels: { [LABELS.lab]: "radios" } },
    topologyKey: "kubernetes.io/hostname",
  };
  return {
    affinity: {
      ...(matchFields.length > 0 && {
        nodeAffinity: {
          preferredDuringSchedulingIgnoredDuringExecution: [
            { weight: 100, preference: { matchFields } },
          ],
        },
      }),
      // It binds both ways: for a run on radios, the scheduler takes this pod off the node.
      podAntiAffinity: { requiredDuringSchedulingIgnoredDuringExecution: [besideRadios] },
    },
    priorityClassName: rehearsals.priorityClass,
    // That run would wait for a teardown. When the operator stops the pod, it gives the usual time.
    terminationGracePeriodSeconds: 0,
    nodeSelector: rehearsals.nodeSelector,
    tolerations: rehearsals.tolerations,
  };
}
