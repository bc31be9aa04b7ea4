import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { OPERATOR } from "../../core/cluster/names.ts";
import { microTime } from "../../core/cluster/runner-protocol.ts";
import type { Api } from "./api.ts";
import { KINDS, type Lease } from "./kinds.ts";

/** The leader stops writing this far into its lease, well before another may take over. */
const LEAD_FRACTION = 2 / 3;
const TRIES_PER_LEASE = 7;

export interface ElectionOptions {
  api: Api;
  log: Logger;
  /** The pod's name: a restarted container knows that its predecessor is dead, and need not wait. */
  identity: string;
  leaseSeconds: number;
}

/** Leader election on a Lease. Expiry goes by this process's clock, never by written times. */
export class Election {
  readonly #options: ElectionOptions;
  #leadsUntil = 0;
  #seen = { version: "", at: 0 };
  #resigned = false;

  constructor(options: ElectionOptions) {
    this.#options = options;
  }

  get leading(): boolean {
    return performance.now() < this.#leadsUntil;
  }

  /** Calls `onElected` once. Resolves when another operator has taken over since. */
  async run(onElected: () => void): Promise<void> {
    const { log, leaseSeconds } = this.#options;
    for (let elected = false; ;) {
      try {
        const won = await this.#campaign();
        if (elected && !won && !this.#resigned) return;
        if (won && !elected) onElected();
        elected ||= won;
      } catch (error) {
        log.warn({ error: String(error) }, "could not write the leader lease");
      }
      await sleep((leaseSeconds * 1000) / TRIES_PER_LEASE);
    }
  }

  /** Lets a successor start at once. */
  async resign(): Promise<void> {
    const { api, identity } = this.#options;
    this.#resigned = true;
    const lease = await api.get(KINDS.lease, OPERATOR);
    this.#leadsUntil = 0;
    if (lease?.spec?.holderIdentity === identity)
      await api.replace(KINDS.lease, { ...lease, spec: {} });
  }

  async #campaign(): Promise<boolean> {
    const { api, identity, leaseSeconds } = this.#options;
    const started = performance.now();
    const lease = await api.get(KINDS.lease, OPERATOR);
    if (this.#resigned || (lease && this.#isHeldByAnother(lease))) {
      this.#leadsUntil = 0;
      return false;
    }
    const spec = {
      holderIdentity: identity,
      leaseDurationSeconds: leaseSeconds,
      renewTime: microTime(new Date()),
    };
    await (lease
      ? api.replace(KINDS.lease, { ...lease, spec })
      : api.create(KINDS.lease, { metadata: { name: OPERATOR }, spec }));
    this.#leadsUntil = started + leaseSeconds * 1000 * LEAD_FRACTION;
    return true;
  }

  #isHeldByAnother({ metadata, spec }: Lease): boolean {
    if (!spec?.holderIdentity || spec.holderIdentity === this.#options.identity) return false;
    const now = performance.now();
    if (this.#seen.version !== metadata.resourceVersion) {
      this.#seen = { version: metadata.resourceVersion, at: now };
    }
    return now - this.#seen.at < (spec.leaseDurationSeconds ?? 0) * 1000;
  }
}
