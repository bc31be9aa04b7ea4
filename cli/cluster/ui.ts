import { setTimeout as sleep } from "node:timers/promises";
import { forward } from "./forward.ts";
import { Kubectl, type ClusterOptions } from "./kubectl.ts";

const RETRY_MS = 1000;

/** Forwards until it is interrupted, also across restarts of the operator. */
export async function ui(options: ClusterOptions & { port?: number }): Promise<never> {
  const kubectl = new Kubectl(options);
  const { port, url, token, ended } = await forward(kubectl, options.port);
  console.log(`${url}/?token=${encodeURIComponent(token)}`);
  console.error("Open this link. Ctrl-C ends the forwarding.");
  for (await ended; ; await sleep(RETRY_MS)) {
    await forward(kubectl, port).then(
      (again) => again.ended,
      () => undefined,
    );
  }
}
