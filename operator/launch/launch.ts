import { setTimeout as sleep } from "node:timers/promises";
import type { Context } from "../context.ts";
import { KINDS, type Draft, type Kind, type KubeObject, type Pod } from "../kube/kinds.ts";
import { CONFLICT, hasCode, isOverQuota, isRefusal } from "../kube/transport.ts";
import type { Bundle } from "./bundle.ts";

const RETRY_MS = 500;
const PATIENCE_MS = 20_000;

/** Creates the pods last, so that each can start wherever the operator dies. */
export async function launch(context: Context, bundle: Bundle): Promise<void> {
  const bundles = [...bundle.forModems, bundle];
  const { api, caches, settings } = context;

  const deadline = performance.now() + PATIENCE_MS;
  const create = async <T extends KubeObject>(
    kind: Kind<T>,
    draft: Draft<T>,
  ): Promise<T | undefined> => {
    for (let again = false; ; again = true) {
      try {
        return await api.create(kind, draft);
      } catch (error) {
        // The request that seemed to fail had gone through.
        if (again && hasCode(error, CONFLICT) && !isOverQuota(error)) return undefined;
        if (isRefusal(error) || performance.now() > deadline) throw error;
        await sleep(RETRY_MS);
      }
    }
  };
  const offerLease = async (metadata: Bundle["metadata"]): Promise<void> => {
    const lease = await create(KINDS.lease, {
      metadata,
      spec: { leaseDurationSeconds: settings.runs.leaseSeconds },
    });
    await (lease ? caches.leases.put(lease) : caches.leases.relist());
  };

  const results = await Promise.allSettled(
    bundles.flatMap(({ metadata, secretFiles }) => [
      offerLease(metadata),
      create(KINDS.serviceAccount, { metadata }),
      create(KINDS.secret, { metadata, immutable: true, stringData: secretFiles }),
    ]),
  );
  for (const result of results) if (result.status === "rejected") throw result.reason;
  for (const { pod } of bundles) {
    const created = await create(KINDS.pod, pod);
    await (created ? caches.pods.put(created) : caches.pods.relist());
  }
}

/**
 * Lets the pod renew its Lease, and read those of its `peers`. The API server is slow to check
 * these two writes for escalation, so they are made while the pod starts. They may be there from
 * before a restart.
 */
export async function permit({ api }: Context, pod: Pod, peers: string[]): Promise<void> {
  const { name, labels, ownerReferences } = pod.metadata;
  const metadata = { name, labels, ownerReferences };
  const unlessThere = (error: unknown): void => {
    if (!hasCode(error, CONFLICT) || isOverQuota(error)) throw error;
  };
  const rule = {
    apiGroups: ["coordination.k8s.io"],
    resources: ["leases"],
    resourceNames: [name],
    verbs: ["patch"],
  };
  const rules =
    peers.length > 0 ? [rule, { ...rule, resourceNames: peers, verbs: ["get"] }] : [rule];
  await api.create(KINDS.role, { metadata, rules }).catch(unlessThere);
  const roleRef = { apiGroup: "rbac.authorization.k8s.io", kind: "Role", name };
  const subjects = [{ kind: "ServiceAccount", name, namespace: api.namespace }];
  await api.create(KINDS.roleBinding, { metadata, roleRef, subjects }).catch(unlessThere);
}

/**
 * Removes all of an attempt but its pod. The service account and the Lease go last, because a
 * restarted operator finds the rest by them.
 */
export async function dismantle({ api, caches }: Context, name: string): Promise<void> {
  for (const kind of [KINDS.secret, KINDS.roleBinding, KINDS.role, KINDS.serviceAccount])
    await api.delete(kind, name);
  const lease = caches.leases.get(name);
  if (lease) await caches.leases.delete(lease);
}
