// The runner's right to drive its devices, which lasts only while it can renew its Lease.
import { readFileSync } from "node:fs";
import { isIPv6 } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { parseJson } from "../../core/documents/json.ts";
import { microTime, type Brief } from "../../core/cluster/runner-protocol.ts";
import { read, send } from "./http.ts";

const ACCOUNT = "/var/run/secrets/kubernetes.io/serviceaccount";
const RETRY_MS = 250;
const NOT_FOUND = 404;

/** Fractions of the lease's duration, counted from the sending of the last good renewal. */
const RENEW_AT = 1 / 6;
const STOP_AT = 2 / 3;
const KILL_AT = 0.95;

type Held = Brief["lease"] & { identity: string };

export interface LeaseWatchers {
  /** Stop the radios in good order. */
  onLost(reason: string): void;
  /** The lease is about to end: whatever is still on must die now. */
  onEnd(): void;
}

/** Resolves once the lease is held, and keeps renewing it for as long as the process lives. */
export async function holdLease(
  given: Brief["lease"],
  watchers: LeaseWatchers,
  identity = given.name,
): Promise<void> {
  const lease = { ...given, identity };
  const leaseMs = lease.seconds * 1000;
  const until = (time: number): Promise<void> => sleep(Math.max(0, time - performance.now()));
  let renewed = await renewBefore(lease, performance.now() + leaseMs);

  const keep = async (): Promise<never> => {
    for (;;) {
      await until(renewed + leaseMs * RENEW_AT);
      renewed = await renewBefore(lease, renewed + leaseMs * STOP_AT);
    }
  };
  void keep().catch(async (error: Error) => {
    watchers.onLost(error.message);
    await until(renewed + leaseMs * KILL_AT);
    watchers.onEnd();
  });
}

/** Resolves with the time at which the renewal that succeeded was sent. */
async function renewBefore(lease: Held, deadline: number): Promise<number> {
  let problem = "the runner was not running in time";
  for (let now = performance.now(); now < deadline; now = performance.now()) {
    const signal = AbortSignal.timeout(Math.ceil(deadline - now));
    const answer = await renew(lease, signal).catch((error: Error) => error);
    if (answer === 200) return now;
    if (answer === NOT_FOUND) throw new Error("it was revoked");
    // Also after a 403: a new RoleBinding, or a restarted API server, takes a moment.
    if (!signal.aborted)
      problem = `the API server: ${answer instanceof Error ? answer.message : `HTTP ${answer}`}`;
    await sleep(RETRY_MS);
  }
  throw new Error(`it could not be renewed (${problem})`);
}

async function renew({ name, seconds, identity }: Held, signal: AbortSignal): Promise<number> {
  const { url, ca, headers } = accessTo(name);
  const idleMs = Math.ceil((seconds * 1000) / 4);
  const spec = { holderIdentity: identity, renewTime: microTime(new Date()) };
  return send(url, { method: "PATCH", ca, headers, signal, idleMs }, JSON.stringify({ spec }));
}

/** Undefined if nobody holds it, or if that cannot be read now. */
export async function holderOfLease(name: string): Promise<string | undefined> {
  const { url, ca, headers } = accessTo(name);
  const answer = await read(url, { ca, headers }).catch(() => undefined);
  const lease = z.object({ spec: z.object({ holderIdentity: z.string() }) });
  return parseJson(lease, answer)?.spec.holderIdentity;
}

function accessTo(lease: string): { url: string; ca: string; headers: Record<string, string> } {
  const account = (file: string): string => readFileSync(`${ACCOUNT}/${file}`, "utf8");
  const { KUBERNETES_SERVICE_HOST: host = "", KUBERNETES_SERVICE_PORT: port } = process.env;
  const server = `https://${isIPv6(host) ? `[${host}]` : host}:${port}`;
  const path = `/apis/coordination.k8s.io/v1/namespaces/${account("namespace")}/leases/${lease}`;
  const headers = {
    Authorization: `Bearer ${account("token")}`,
    "Content-Type": "application/merge-patch+json",
  };
  return { url: server + path, ca: account("ca.crt"), headers };
}
