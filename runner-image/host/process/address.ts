import { once } from "node:events";
import { createServer } from "node:net";
import type { PlannedAddress } from "../../../core/planning/run-plan/format.ts";
import { asError, LabError } from "../errors.ts";

export async function requireOnNode({ id, addr }: PlannedAddress): Promise<void> {
  const server = createServer().listen(0, addr);
  await once(server, "listening").catch((error: unknown) => {
    const { message } = asError(error);
    if (!message.includes("EADDRNOTAVAIL")) throw new LabError(`Cannot use ${addr}: ${message}`);
    throw new LabError(`The address ${addr} is not on this node`, id);
  });
  server.close();
}
