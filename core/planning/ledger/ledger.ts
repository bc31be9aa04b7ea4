// The ledger decides who holds what. Every operation is pure and gives a new ledger, or the same
// object if nothing changed.
import { z } from "zod";
import type { Allocation } from "../allocation/allocate.ts";
import { refuse } from "../../documents/problems.ts";
import type { Request } from "../../lab/request/request.ts";
import {
  blocksSchema,
  countersSchema,
  dealBlocks,
  FRESH_COUNTERS,
  resumeAbove,
} from "./counters.ts";

/** Format 1 is the same, without holders on several nodes. */
export const LEDGER_VERSION = 2;

export const holderSchema = z.object({
  uid: z.string(),
  attempt: z.number(),
  name: z.string(),
  node: z.string(),
  grantedAt: z.iso.datetime(),
  /** The real things held. They outlast any edit of the pool. */
  claims: z.array(z.string()),
  /** `node` is that of a modem which is not on the runner's. */
  devices: z.array(
    z.object({ id: z.string(), kind: z.string(), label: z.string(), node: z.string().optional() }),
  ),
  counters: blocksSchema,
});

const healthSchema = z.object({
  /** Lab errors since the device last served a run. */
  errors: z.number(),
  lastError: z.string(),
  lastErrorAt: z.iso.datetime(),
  quarantined: z.boolean(),
});

export const ledgerSchema = z.object({
  version: z.literal([1, LEDGER_VERSION]).transform(() => LEDGER_VERSION),
  /** Oldest first. */
  holders: z.array(holderSchema).readonly(),
  counters: countersSchema,
  /** By device id. Healthy devices have no record. */
  health: z.record(z.string(), healthSchema),
});

export type Ledger = z.infer<typeof ledgerSchema>;
export type Holder = z.infer<typeof holderSchema>;
export type Health = z.infer<typeof healthSchema>;
export type HolderKey = Pick<Holder, "uid" | "attempt">;

export interface Grant {
  readonly run: HolderKey & { readonly name: string };
  readonly request: Request;
  readonly allocation: Allocation;
  readonly now: Date;
}

/** A ledger of a later release. It is not damaged, and must not be rebuilt or overwritten. */
export class NewerLedgerError extends Error {
  override readonly name = "NewerLedgerError";
}

export function emptyLedger(): Ledger {
  return { version: LEDGER_VERSION, holders: [], counters: FRESH_COUNTERS, health: {} };
}

/** Throws a ConfigError for a damaged ledger. */
export function parseLedger(text: string, file: string): Ledger {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    refuse({ file }, "is damaged: expected JSON");
  }
  const version = z.object({ version: z.number() }).safeParse(json).data?.version ?? 0;
  if (version > LEDGER_VERSION) {
    throw new NewerLedgerError(`${file} has format ${version}; upgrade gsmlab to read it`);
  }
  const { data, error } = ledgerSchema.safeParse(json);
  const [issue] = error?.issues ?? [];
  return data ?? refuse({ file }, `is damaged at ${issue?.path.join(".")}: ${issue?.message}`);
}

export function isHolder(holder: HolderKey, key: HolderKey): boolean {
  return holder.uid === key.uid && holder.attempt === key.attempt;
}

/** Throws if anything in the allocation is held, whatever the planner said. */
export function grant(ledger: Ledger, what: Grant): { ledger: Ledger; holder: Holder } {
  const { run, request, allocation, now } = what;
  const wanted = new Set(allocation.claims);
  const rival = ledger.holders.find(
    (holder) => isHolder(holder, run) || holder.claims.some((claim) => wanted.has(claim)),
  );
  if (rival) throw new Error(`${run.name} cannot be granted what ${rival.name} holds`);
  const { blocks, counters } = dealBlocks(ledger.counters, request);
  const holder: Holder = {
    uid: run.uid,
    attempt: run.attempt,
    name: run.name,
    node: allocation.node,
    grantedAt: now.toISOString(),
    claims: [...allocation.claims],
    devices: allocation.entries.map(({ id, kind, label }) => {
      const node = allocation.elsewhere.get(id);
      return { id, kind, label, ...(node !== undefined && { node }) };
    }),
    counters: blocks,
  };
  return { ledger: { ...ledger, counters, holders: [...ledger.holders, holder] }, holder };
}

/** Frees that attempt alone, so a late release frees nothing newer. */
export function release(ledger: Ledger, key: HolderKey): Ledger {
  const holders = ledger.holders.filter((holder) => !isHolder(holder, key));
  return holders.length === ledger.holders.length ? ledger : { ...ledger, holders };
}

/** A ledger for holders known from elsewhere. Counters also resume above those of `ended`. */
export function rebuildLedger(active: readonly Holder[], ended: readonly Holder[] = []): Ledger {
  const holders = active.toSorted((a, b) => a.grantedAt.localeCompare(b.grantedAt));
  const counters = [...active, ...ended].map((each) => each.counters);
  return { ...emptyLedger(), counters: counters.reduce(resumeAbove, FRESH_COUNTERS), holders };
}

/** The other nodes that a holder has modems on. */
export function modemNodesOf({ devices }: Pick<Holder, "devices">): string[] {
  return [...new Set(devices.flatMap(({ node }) => node ?? []))];
}
