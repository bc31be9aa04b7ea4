// The operator's HTTP port, forwarded to this machine, and the token that opens it.
import { createInterface } from "node:readline";
import { ANNOTATIONS, HTTP_PORT, SERVICE } from "../../core/cluster/names.ts";
import type { ObjectMeta } from "../../core/cluster/object.ts";
import { UserError } from "../exit.ts";
import { explain, type Kubectl } from "./kubectl.ts";

export interface Forward {
  port: number;
  url: string;
  token: string;
  /** Resolves when kubectl has ended, as it does when the operator's pod goes. */
  ended: Promise<unknown>;
  close: () => void;
}

/** Without a port, any free one. */
export async function forward(kubectl: Kubectl, port?: number): Promise<Forward> {
  const token = await viewingToken(kubectl);
  const args = [
    "port-forward",
    "--address=127.0.0.1",
    `service/${SERVICE}`,
    `${port ?? ""}:${HTTP_PORT}`,
  ];
  const child = kubectl.spawn(args, { buffer: { stdout: false } });
  const ended = child.catch(() => undefined);
  for await (const line of createInterface({ input: child.stdout })) {
    const local = /127\.0\.0\.1:(\d+)/.exec(line)?.[1];
    if (local === undefined) continue;
    setImmediate(() => child.stdout.resume());
    return {
      port: Number(local),
      url: `http://127.0.0.1:${local}`,
      token,
      ended,
      close: () => void child.kill(),
    };
  }
  await child.catch(explain);
  throw new UserError("kubectl port-forward ended before it was ready");
}

type Use = (body: AsyncIterable<Uint8Array>) => Promise<unknown>;

/** Hands the body of a download to `use`. Resolves with false if there is no such thing. */
export async function download(kubectl: Kubectl, path: string, use: Use): Promise<boolean> {
  const operator = await forward(kubectl);
  return downloadFrom(operator, path, use).finally(operator.close);
}

export async function downloadFrom(operator: Forward, path: string, use: Use): Promise<boolean> {
  const response = await fetch(operator.url + path, {
    headers: { Authorization: `Bearer ${operator.token}` },
  }).catch(() => {
    throw new UserError("the operator does not answer");
  });
  if (response.status === 404) return false;
  if (!response.ok || !response.body)
    throw new UserError(`the operator answered HTTP ${response.status}`);
  await use(response.body);
  return true;
}

async function viewingToken(kubectl: Kubectl): Promise<string> {
  const service = await kubectl.find<{ metadata: ObjectMeta }>("service", SERVICE);
  const name = service?.metadata.annotations?.[ANNOTATIONS.tokenSecret];
  if (name === undefined)
    throw new UserError("gsmlab is not installed in this namespace; name another with -n");
  const { data } = await kubectl.get<{ data?: Record<string, string> }>("secret", name);
  if (!data?.token) throw new UserError(`the Secret ${name} has no key "token"`);
  return Buffer.from(data.token, "base64").toString().trim();
}
