// The command's end of a runner's socket, on this machine or in a pod.
import { readdirSync, statSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import type { Duplex } from "node:stream";
import { answerSchema, ATTACH_SOCKET, type Status, type Wish } from "../../core/cluster/attach.ts";
import { takeLine } from "../../core/waiting/take-line.ts";
import { parseJson } from "../../core/documents/json.ts";
import { UserError } from "../exit.ts";
import { scratchRoot } from "../scratch-root.ts";

export interface Entrance {
  /** A new connection to the runner. Its error says why there is none. */
  connect(): Duplex;
  /** Only a hold that has an end can have this. Returns a line about the new one. */
  extend?(duration: string): Promise<string>;
}

export function localEntrance(socket: string): Entrance {
  return { connect: () => connect(socket) };
}

export async function enter(
  entrance: Entrance,
  wish: Wish,
): Promise<{ stream: Duplex; status: Status }> {
  const stream = entrance.connect();
  let problem = "the run has ended";
  stream.on("error", ({ message }) => (problem = message));
  stream.write(`${JSON.stringify(wish)}\n`);
  const line = await takeLine(stream);
  const answer = parseJson(answerSchema, line);
  if (answer && !("error" in answer)) return { stream, status: answer };
  stream.destroy();
  const unanswered = line === undefined ? problem : "its runner is of another version";
  throw new UserError(answer?.error ?? `cannot attach: ${unanswered}`);
}

/** This user's runs on this machine that take visitors. */
export async function localRuns(): Promise<(Status & { entrance: Entrance })[]> {
  const isOurs = (folder: string): boolean =>
    statSync(folder, { throwIfNoEntry: false })?.uid === process.getuid?.();
  const folders = readdirSync(scratchRoot())
    .filter((name) => /^gsmlab-\w{6}$/.test(name))
    .map((name) => join(scratchRoot(), name))
    .filter(isOurs);
  const asking = folders.map(async (folder) => {
    const entrance = localEntrance(join(folder, ATTACH_SOCKET));
    const found = await enter(entrance, { want: "status" }).catch(() => undefined);
    found?.stream.destroy();
    return found ? [{ ...found.status, entrance }] : [];
  });
  return (await Promise.all(asking)).flat();
}
