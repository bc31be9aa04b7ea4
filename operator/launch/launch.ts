import { setTimeout as sleep } from "node:timers/promises";
import type { Context } from "../context.ts";
import { KINDS, type Draft, type Kind, type KubeObject } from "../kube/kinds.ts";
import { CONFLICT, hasCode, isRefusal } from "../kube/transport.ts";
import type { Bundle } from "./bundle.ts";

const RETRY_MS = 500;
const PATIENCE_MS = 20_000;

/** Creates the pod last, so that a pod never lacks anything, wherever the operator dies. */
export async function launch(
  context: Context,
  { metadata, secretFiles, pod }: Bundle,
): Promise<void> {
  const { api, caches, settings } = context;
  const { name } = metadata;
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
        if (again && hasCode(error, CONFLICT)) return undefined;
        if (isRefusal(error) || performance.now() > deadline) throw error;
        await sleep(RETRY_MS);
      }
    }
  };
  const permit = async (): Promise<void> => {
    const rules = [
      {
        apiGroups: ["coordination.k8s.io"],
        resources: ["leases"],
        resourceNames: [name],
        verbs: ["patch"],
      },
    ];
    await create(KINDS.role, { metadata, rules });
    await create(KINDS.roleBinding, {
      metadata,
      roleRef: { apiGroup: "rbac.authorization.k8s.io", kind: "Role", name },
      subjects: [{ kind: "ServiceAccount", name, namespace: api.namespace }],
    });
  };
  const offerLease = async (): Promise<void> => {
    const lease = await create(KINDS.lease, {
      metadata,
      spec: { leaseDurationSeconds: settings.runs.leaseSeconds },
    });
    await (lease ? caches.leases.put(lease) : caches.leases.relist());
  };

  const results = await Promise.allSettled([
    permit(),
    offerLease(),
    create(KINDS.serviceAccount, { metadata }),
    create(KINDS.secret, { metadata, immutable: true, stringData: secretFiles }),
  ]);
  for (const result of results) if (result.status === "rejected") throw result.reason;
  const created = await create(KINDS.pod, pod);
  await (created ? caches.pods.put(created) : caches.pods.relist());
}

/** Removes all of an attempt but its pod. The Lease goes last: while it is there, more may be. */
export async function dismantle({ api, caches }: Context, name: string): Promise<void> {
  for (const kind of [KINDS.secret, KINDS.roleBinding, KINDS.role, KINDS.serviceAccount])
    await api.delete(kind, name);
  const lease = caches.leases.get(name);
  if (lease) await caches.leases.delete(lease);
}
