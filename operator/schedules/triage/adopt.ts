// A backup drops owners, and a follow-up without one would never be deleted.
import { LABELS } from "../../../core/cluster/names.ts";
import type { TestRun } from "../../../core/cluster/test-run.ts";
import type { Context } from "../../context.ts";
import { KINDS, referenceTo } from "../../kube/kinds.ts";

/** As `followUpName` ends. */
const SUFFIX = /-triage-[\da-f]{6}-\d+$/;

/** The write that gives a restored follow-up back to the run that failed, once that is back too. */
export function adoptionTask(
  { api, caches }: Context,
  { metadata }: TestRun,
): (() => Promise<void>) | undefined {
  const { name, labels, ownerReferences, resourceVersion, deletionTimestamp } = metadata;
  if (!labels?.[LABELS.triage] || ownerReferences?.length || deletionTimestamp) return undefined;
  const failed = SUFFIX.test(name) ? caches.runs.get(name.replace(SUFFIX, "")) : undefined;
  if (!failed) return undefined;
  const changes = { resourceVersion, ownerReferences: [referenceTo(KINDS.testRun, failed)] };
  return async () => caches.runs.put(await api.patch(KINDS.testRun, name, { metadata: changes }));
}
