// Finds the attempt's pods on other nodes. Each names its address as the holder of its Lease.
import { join } from "node:path";
import { z } from "zod";
import type { Link } from "../../core/cluster/modem-link.ts";
import { parseJson } from "../../core/documents/json.ts";
import { MOUNTS } from "../../core/cluster/runner-protocol.ts";
import { nextPulse } from "../../core/waiting/pulse.ts";
import { RemoteNode } from "../phones/remote/remote-node.ts";
import { holderOfLease } from "./lease.ts";

const POLL_MS = 100;
const addressSchema = z.object({ host: z.string(), port: z.int() });

/** The operator stops a run whose other pod does not start, and so aborts the signal. */
export async function joinModemNodes(
  links: Link[],
  signal: AbortSignal,
): Promise<Map<string, RemoteNode>> {
  const joining = links.map(async (link, index): Promise<[string, RemoteNode][]> => {
    for (; !signal.aborted; await nextPulse([], { timeoutMs: POLL_MS, signal })) {
      const address = parseJson(addressSchema, await holderOfLease(link.lease.name));
      const socket = join(MOUNTS.work, `bus-${index}`);
      if (address) return [[link.node, await RemoteNode.join(link, address, socket)]];
    }
    return [];
  });
  return new Map((await Promise.all(joining)).flat());
}
