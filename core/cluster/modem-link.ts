// How a runner reaches modems on another node, through the pod that its attempt has there. Each
// connection begins with one line of JSON each way, and then carries what was asked for.
import { z } from "zod";

export const LINK_VERSION = 1;
export const MODEM_BRIEF_FILE = "modems.json";

/** What both ends know. `lease` is the modems' pod's, whose holder is the address it listens at. */
export const linkSchema = z.object({
  node: z.string(),
  lease: z.object({ name: z.string(), seconds: z.number() }),
  /** In hexadecimal. No other attempt or node has it. */
  key: z.string(),
});

/** All that the modems' pod is told. Each `path` is as the pool has it. */
export const modemBriefSchema = z.object({
  version: z.literal(LINK_VERSION),
  link: linkSchema,
  modems: z.array(z.object({ path: z.string(), virtual: z.boolean() })),
});

export const linkWishSchema = z.discriminatedUnion("want", [
  /** The pod echoes each byte, and lives as long as this connection. */
  z.object({ want: z.literal("tether"), version: z.literal(LINK_VERSION) }),
  /** Nothing follows the answer. */
  z.object({ want: z.literal("modems") }),
  /** D-Bus, with nothing on it but the granted modems. */
  z.object({ want: z.literal("bus") }),
  /** The packets of an active context, each after its length in two bytes. */
  z.object({ want: z.literal("packets"), context: z.string() }),
]);

export const linkAnswerSchema = z.object({
  error: z.string().optional(),
  /** The granted modems that ofono has: their D-Bus paths, with their sysfs paths. */
  modems: z
    .array(z.tuple([z.string(), z.object({ SystemPath: z.string().optional() })]))
    .optional(),
  /** What the twin of the context's interface must be like, as `namespace.py` takes it. */
  likeness: z.array(z.string().regex(/^\w*$/)).optional(),
});

export type Link = z.infer<typeof linkSchema>;
export type ModemBrief = z.infer<typeof modemBriefSchema>;
export type LinkWish = z.infer<typeof linkWishSchema>;
export type LinkAnswer = z.infer<typeof linkAnswerSchema>;

/** After so long, each end takes the other for gone. It leaves the pod time within its lease. */
export function silenceMs({ lease }: Link): number {
  return (lease.seconds * 1000) / 3;
}
