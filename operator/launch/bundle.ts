// The objects that make up one attempt. The TestRun owns them all, and they share one name.
import { randomBytes } from "node:crypto";
import { ANNOTATIONS, attemptName, LABELS, sha256 } from "../../core/cluster/names.ts";
import {
  BRIEF_FILE,
  MOUNTS,
  PLAN_FILE,
  PROTOCOL_VERSION,
  type Brief,
} from "../../core/cluster/runner-protocol.ts";
import { hasOwnLab, type TestRun } from "../../core/cluster/test-run.ts";
import { digestOf, isUpload } from "../../core/cluster/uploads.ts";
import { MIB } from "../../core/documents/limits.ts";
import { refuse } from "../../core/documents/problems.ts";
import { afterglowSeconds } from "../../core/planning/run-plan/bts-needs.ts";
import { buildPlan, type PlanInputs } from "../../core/planning/run-plan/build.ts";
import { foreignAddresses, realDevices } from "../../core/planning/run-plan/reach.ts";
import { KINDS, referenceTo } from "../kube/kinds.ts";
import { holdSeconds, maxArtifactBytes, type Settings } from "../settings.ts";
import { NO_HARDWARE, wantsPacketData } from "./hardware.ts";
import { modemBundles, runnerNeeds, type PodBundle } from "./modem-bundles.ts";
import { ownLabPlacement, ownLabPlan } from "./own-lab.ts";
import { appArmorAnnotation, podSpec } from "./pod.ts";
import { secretKeysOf } from "./secret-keys.ts";

/** A Secret holds 1 MiB, and the brief needs a little of that. */
const MAX_PLAN_BYTES = MIB - 4096;

export interface Bundle extends PodBundle {
  forModems: PodBundle[];
}

export interface BundleInputs extends Omit<PlanInputs, "tests" | "trial" | "hold"> {
  run: TestRun;
  settings: Settings;
  operatorUrl: string;
}

/** Throws a ConfigError if what was allocated cannot be run. */
export function buildBundle(inputs: BundleInputs): Bundle {
  const { run, holder, allocation, settings, operatorUrl } = inputs;
  const { spec, status } = run;
  const isOwnLab = hasOwnLab(spec);
  const planned = buildPlan({
    ...inputs,
    tests: spec.tests,
    hold: spec.hold === undefined ? undefined : spec.session ? "session" : "failure",
    trial: status.trial && trialInPod(status.trial),
  });
  const plan = isOwnLab ? ownLabPlan(planned, spec) : planned;
  const lab = isOwnLab ? "own" : realDevices(plan).length > 0 && "radios";
  const planText = JSON.stringify(plan);
  const bytes = Buffer.byteLength(planText);
  if (bytes > MAX_PLAN_BYTES) {
    refuse(
      { file: spec.suite },
      `its plan of ${bytes} bytes is too large for a Secret, which takes ${MAX_PLAN_BYTES}`,
    );
  }
  const name = attemptName(holder);
  const metadata = {
    name,
    labels: {
      [LABELS.runUid]: holder.uid,
      [LABELS.attempt]: String(holder.attempt),
      ...(lab && { [LABELS.lab]: lab }),
      // A restored pod would run its tests again, and the Secret may hold keys.
      "velero.io/exclude-from-backup": "true",
    },
    // `kubectl drain` refuses a pod without a controller.
    ownerReferences: [{ ...referenceTo(KINDS.testRun, run), controller: true }],
  };
  const tunnels = settings.runner.packetData && wantsPacketData(inputs.request);
  const forModems = modemBundles({ plan, allocation, holder, settings, metadata, tunnels });
  const token = randomBytes(32).toString("base64url");
  const brief: Brief = {
    version: PROTOCOL_VERSION,
    lease: { name, seconds: settings.runs.leaseSeconds },
    links: forModems.map(({ link }) => link),
    holdSeconds: holdSeconds(spec, settings.runs),
    ...(isOwnLab && {
      ownLab: { rehearse: spec.rehearse === true, fast: spec.fast === true, seed: spec.seed },
    }),
    ...(isUpload(status.trial) && { fetchesTrial: true }),
    upload: {
      url: `${operatorUrl}/runner/${name}`,
      token,
      maxBytes: maxArtifactBytes(settings),
      patienceSeconds: settings.artifacts.uploadPatienceSeconds,
    },
  };
  const needs = isOwnLab ? NO_HARDWARE : runnerNeeds(plan, allocation, settings);
  const ownLab = isOwnLab
    ? {
        placement: ownLabPlacement(inputs.lab, settings),
        addsAddresses: foreignAddresses(plan).length > 0,
      }
    : undefined;
  const secrets = secretKeysOf(plan.resources, allocation.entries, inputs.lab);
  const annotations = {
    ...appArmorAnnotation(needs),
    [ANNOTATIONS.holder]: JSON.stringify(holder),
    [ANNOTATIONS.afterglow]: String(afterglowSeconds(plan.resources.bts)),
    [ANNOTATIONS.uploadTokenHash]: sha256(token),
  };
  return {
    forModems,
    metadata,
    secretFiles: { [PLAN_FILE]: planText, [BRIEF_FILE]: JSON.stringify(brief) },
    pod: {
      metadata: { ...metadata, annotations },
      spec: podSpec({ name, node: holder.node, spec, needs, secrets, tunnels, ownLab, settings }),
    },
  };
}

function trialInPod(name: string): string {
  return isUpload(name) ? `${MOUNTS.work}/uploads/${digestOf(name)}` : `${MOUNTS.trials}/${name}`;
}
