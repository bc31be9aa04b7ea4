// What the `gsmlab run` processes of one lab share: the ledger, and a ticket for each run.
//
// A run's processes hold a lock on its ticket. The kernel frees that however they end, so an
// unlocked ticket means that the run is gone, and what it held is free.
import {
  closeSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { parseJson } from "../../core/documents/json.ts";
import { ConfigError } from "../../core/documents/problems.ts";
import {
  holderSchema,
  parseLedger,
  rebuildLedger,
  type Ledger,
} from "../../core/planning/ledger/ledger.ts";
import type { Occupant } from "../../core/planning/planner/outlook.ts";
import { isLocked, lockFile } from "./file-lock.ts";
import { counterFiles, originalReservations, readCounters } from "./original-state.ts";

export const TICKET_VERSION = 1;

const ticketSchema = z.object({
  version: z.literal(TICKET_VERSION),
  name: z.string(),
  createdAt: z.number(),
  updatedAt: z.number(),
  /** What is kept for the run while it waits. */
  kept: z.array(z.string()).readonly(),
  /** A copy of its record, from which a lost ledger is rebuilt. */
  holder: holderSchema.optional(),
});

export type Ticket = z.infer<typeof ticketSchema>;

export interface State {
  /** Without the holders that are gone. */
  readonly ledger: Ledger;
  /** Of the live runs, by uid. */
  readonly tickets: ReadonlyMap<string, Ticket | undefined>;
  readonly reservedByOriginal: readonly Occupant[];
}

export class StateDir {
  readonly #path: string;
  readonly #tickets: string;
  readonly #ledger: string;

  constructor(path: string) {
    this.#path = path;
    this.#tickets = join(path, "gsmlab-tickets");
    this.#ledger = join(path, "gsmlab-ledger.json");
  }

  /** The state now, without creating a folder that is not there. */
  async peek(): Promise<State> {
    if (!existsSync(join(this.#path, "lock"))) return this.#read();
    return this.#locked(() => this.#read());
  }

  /** Runs `change` under the lock. The methods that write are for use inside it. */
  async transact<T>(change: (state: State) => T | Promise<T>, signal?: AbortSignal): Promise<T> {
    mkdirSync(this.#tickets, { recursive: true });
    return this.#locked(async () => {
      const state = await this.#read();
      const gone = this.#ticketNames().filter((uid) => !state.tickets.has(uid));
      for (const uid of gone) this.dropTicket(uid);
      return change(state);
    }, signal);
  }

  /** Gives the descriptor that keeps the ticket alive. */
  openTicket(uid: string): Promise<number> {
    return lockFile(join(this.#tickets, uid));
  }

  writeTicket(uid: string, ticket: Ticket): void {
    // In place, since the lock belongs to this very file.
    writeFileSync(join(this.#tickets, uid), JSON.stringify(ticket));
  }

  dropTicket(uid: string): void {
    rmSync(join(this.#tickets, uid), { force: true });
  }

  writeLedger(ledger: Ledger): void {
    const files = counterFiles(this.#path, ledger.counters);
    files.push([this.#ledger, `${JSON.stringify(ledger, undefined, 2)}\n`]);
    for (const [path, content] of files) {
      writeFileSync(`${path}.new`, content);
      renameSync(`${path}.new`, path);
    }
  }

  async #locked<T>(action: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    const lock = await lockFile(join(this.#path, "lock"), signal);
    try {
      return await action();
    } finally {
      closeSync(lock);
    }
  }

  async #read(): Promise<State> {
    const tickets = new Map<string, Ticket | undefined>();
    await Promise.all(
      this.#ticketNames().map(async (uid) => {
        const path = join(this.#tickets, uid);
        if (await isLocked(path))
          tickets.set(uid, parseJson(ticketSchema, readFileSync(path, "utf8")));
      }),
    );
    const copies = [...tickets.values()].flatMap((ticket) => ticket?.holder ?? []);
    const stored = this.#readLedger() ?? rebuildLedger(copies);
    const ledger = {
      ...stored,
      holders: stored.holders.filter((holder) => tickets.has(holder.uid)),
      counters: readCounters(this.#path, stored.counters),
    };
    return { ledger, tickets, reservedByOriginal: originalReservations(this.#path) };
  }

  #readLedger(): Ledger | undefined {
    if (!existsSync(this.#ledger)) return undefined;
    try {
      return parseLedger(readFileSync(this.#ledger, "utf8"), this.#ledger);
    } catch (error) {
      if (error instanceof ConfigError) return undefined;
      throw error;
    }
  }

  #ticketNames(): string[] {
    return existsSync(this.#tickets) ? readdirSync(this.#tickets) : [];
  }
}
