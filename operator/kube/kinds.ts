// The kinds of object that the operator touches, as they are in JSON: times are strings.
import type * as k8s from "@kubernetes/client-node";
import { API_VERSION } from "../../core/cluster/names.ts";
import type { ObjectMeta } from "../../core/cluster/object.ts";
import type { TestRun } from "../../core/cluster/test-run.ts";
import type { TestSchedule } from "../../core/cluster/test-schedule.ts";

type Json<T> = T extends Date ? string : T extends object ? { [K in keyof T]: Json<T[K]> } : T;
type Stored<T> = Omit<Json<T>, "metadata"> & { metadata: ObjectMeta };

export type ConfigMap = Stored<k8s.V1ConfigMap>;
export type Lease = Stored<k8s.V1Lease>;
export type Node = Stored<k8s.V1Node>;
export type Pod = Stored<k8s.V1Pod>;

export interface KubeObject {
  metadata: ObjectMeta;
}

/** An object yet to be created. */
export type Draft<T> = Omit<T, "metadata" | "status"> & { metadata: Partial<ObjectMeta> };

export interface Kind<T extends KubeObject = KubeObject> {
  apiVersion: string;
  kind: string;
  plural: string;
  clusterWide?: boolean;
  /** Leaves out of a cached object what the operator never reads, and never writes back. */
  slim?(object: T): T;
  /** Never set: it ties the kind to its type. */
  type?: T;
}

const RBAC = "rbac.authorization.k8s.io/v1";

export const KINDS = {
  testRun: define<TestRun>(API_VERSION, "TestRun"),
  testSchedule: define<TestSchedule>(API_VERSION, "TestSchedule"),
  configMap: define<ConfigMap>("v1", "ConfigMap"),
  event: define<Stored<k8s.CoreV1Event>>("v1", "Event"),
  lease: define<Lease>("coordination.k8s.io/v1", "Lease"),
  namespace: { ...define<KubeObject>("v1", "Namespace"), clusterWide: true },
  node: { ...define<Node>("v1", "Node"), clusterWide: true },
  pod: {
    ...define<Pod>("v1", "Pod"),
    slim: ({ metadata, spec, status }: Pod): Pod => ({
      metadata,
      spec: { nodeName: spec?.nodeName, containers: [] },
      status,
    }),
  },
  role: define<Stored<k8s.V1Role>>(RBAC, "Role"),
  roleBinding: define<Stored<k8s.V1RoleBinding>>(RBAC, "RoleBinding"),
  secret: define<Stored<k8s.V1Secret>>("v1", "Secret"),
  service: define<Stored<k8s.V1Service>>("v1", "Service"),
  serviceAccount: define<Stored<k8s.V1ServiceAccount>>("v1", "ServiceAccount"),
};

export function referenceTo(
  { apiVersion, kind }: Kind,
  { metadata: { name, uid } }: KubeObject,
): { apiVersion: string; kind: string; name: string; uid: string } {
  return { apiVersion, kind, name, uid };
}

function define<T extends KubeObject>(apiVersion: string, kind: string): Kind<T> {
  return { apiVersion, kind, plural: `${kind.toLowerCase()}s` };
}
