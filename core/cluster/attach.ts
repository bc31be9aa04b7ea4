// How a person reaches a run under way. Its runner listens on a Unix socket. A connection begins
// with one line of JSON each way, and then carries what was asked for.
import type { Readable } from "node:stream";
import { z } from "zod";

/** In the runner's private folder. */
export const ATTACH_SOCKET = "attach.sock";
export const ATTACH_VERSION = 1;

export const wishSchema = z.discriminatedUnion("want", [
  /** Nothing follows the answer. */
  z.object({ want: z.literal("status") }),
  /** Ends the hold. */
  z.object({ want: z.literal("end") }),
  /** The protocol of a test's process, with lines of `Notice` among the replies. */
  z.object({ want: z.literal("prompt") }),
  z.object({ want: z.literal("vty"), daemon: z.string() }),
  z.object({ want: z.literal("log"), daemon: z.string(), follow: z.boolean() }),
  z.object({ want: z.literal("capture") }),
  /** A TCP port on the run's loopback interface, such as gdbserver's. */
  z.object({ want: z.literal("port"), port: z.int().min(1).max(65_535) }),
]);

export const answerSchema = z.union([
  z.object({ error: z.string() }),
  z.object({ version: z.literal(ATTACH_VERSION), run: z.string(), isHeld: z.boolean() }),
]);

export type Wish = z.infer<typeof wishSchema>;
export type Answer = z.infer<typeof answerSchema>;
export type Status = Exclude<Answer, { error: string }>;

/** What the prompt's greeting has besides the objects of the test API. */
export interface Introduction {
  /** Why the run is held. */
  reason: string;
  /** A suite whose test brings a network to where a session begins, by file name. */
  startingPoint: Record<string, string>;
  scenarios: string[];
}

/** What has gone wrong during the hold, such as a daemon's crash. */
export interface Notice {
  notice: string;
}

/** Takes one line off a stream, and leaves the rest in it. Undefined if it ends before that. */
export function takeLine(stream: Readable): Promise<string | undefined> {
  return new Promise((resolve) => {
    let seen = Buffer.alloc(0);
    const finish = (line?: string): void => {
      stream.off("readable", look).off("end", finish).off("close", giveUp);
      resolve(line);
    };
    const giveUp = (): void => finish();
    const look = (): void => {
      seen = Buffer.concat([seen, stream.read() ?? Buffer.alloc(0)]);
      const end = seen.indexOf("\n");
      if (end < 0) return;
      finish(seen.subarray(0, end).toString());
      stream.unshift(seen.subarray(end + 1));
    };
    stream.on("readable", look).on("end", finish).on("close", giveUp);
  });
}
