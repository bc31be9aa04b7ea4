// A released pod is removed once its log is among the artifacts.
import { POD_LOG_FILE } from "../../../core/cluster/runner-protocol.ts";
import { hideKeys } from "../../../core/documents/document.ts";
import type { Holder } from "../../../core/planning/ledger/ledger.ts";
import { Backlog } from "../../backlog.ts";
import type { Context } from "../../context.ts";
import type { Pod } from "../../kube/kinds.ts";
import { FORBIDDEN, isRefusal } from "../../kube/transport.ts";
import { holderOf, lastReport, runOf, servesModems } from "../attempt.ts";

const LOG_LIMITS = { tailLines: 10_000, limitBytes: 4 * 1024 * 1024 };
/** What the kubelet sends, as if it were the log, for a container that it has removed. */
const NO_LOG = /^unable to retrieve container logs/;

/** Takes the names of pods whose container has ended, and that hold nothing. */
export function podRemover(context: Context): Backlog {
  const { pods, runs } = context.caches;
  return new Backlog(context, "remove-pod", async (name) => {
    const pod = pods.get(name);
    const holder = pod && holderOf(pod);
    if (!pod || !holder || pod.metadata.deletionTimestamp) return;
    const hasNews = !servesModems(pod) && lastReport(pod)?.artifacts !== "Complete";
    if (hasNews && runOf(runs, holder)) await saveLog(context, pod, holder);
    await pods.delete(pod);
  });
}

async function saveLog({ api, artifacts }: Context, pod: Pod, holder: Holder): Promise<void> {
  const log = await api.podLog(pod.metadata.name, LOG_LIMITS).catch((error: unknown) => {
    // A container that never started has no log. Any other failure keeps the pod.
    if (isRefusal(error) && error.code !== FORBIDDEN) return "";
    throw error;
  });
  if (!NO_LOG.test(log)) await artifacts.add(holder, POD_LOG_FILE, hideKeys(log));
}
