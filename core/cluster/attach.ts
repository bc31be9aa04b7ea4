// How a person reaches a run under way. Its runner listens on a Unix socket. A connection begins
// with one line of JSON each way, and then carries what was asked for.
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
  /** The folder of `--network`. */
  networkFolder?: string | undefined;
}

/** What has gone wrong during the hold, such as a daemon's crash. */
export interface Notice {
  notice: string;
}
