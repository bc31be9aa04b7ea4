import { LEDGER_CONFIG_MAP, LEDGER_KEY } from "../core/cluster/names.ts";
import { ConfigError } from "../core/documents/problems.ts";
import {
  emptyLedger,
  NewerLedgerError,
  parseLedger,
  type Ledger,
} from "../core/planning/ledger/ledger.ts";
import type { Api } from "./kube/api.ts";
import type { Cache } from "./kube/cache.ts";
import type { Subject } from "./kube/events.ts";
import { KINDS, type ConfigMap } from "./kube/kinds.ts";

/** `stored` is the version that a write based on this reading must still find. */
export type Reading = { stored: ConfigMap | undefined } & (
  { state: "good"; ledger: Ledger } | { state: "lost" | "newer"; problem: string }
);

/** The ledger in its ConfigMap, changed only by compare-and-swap. */
export class LedgerStore {
  readonly #api: Api;
  readonly #configMaps: Cache<ConfigMap>;
  #lastGood = { text: "", ledger: emptyLedger() };

  constructor(api: Api, configMaps: Cache<ConfigMap>) {
    this.#api = api;
    this.#configMaps = configMaps;
  }

  /** The last ledger that this process could read. */
  get lastGood(): Ledger {
    return this.#lastGood.ledger;
  }

  get hasBeenRead(): boolean {
    return this.#lastGood.text !== "";
  }

  get subject(): Subject {
    const uid = this.#configMaps.get(LEDGER_CONFIG_MAP)?.metadata.uid;
    return { apiVersion: "v1", kind: "ConfigMap", name: LEDGER_CONFIG_MAP, uid };
  }

  read(): Reading {
    const stored = this.#configMaps.get(LEDGER_CONFIG_MAP);
    const text = stored?.data?.[LEDGER_KEY];
    if (!text)
      return {
        stored,
        state: "lost",
        problem: `${LEDGER_CONFIG_MAP} is ${stored ? "empty" : "missing"}`,
      };
    try {
      const ledger =
        text === this.#lastGood.text ? this.lastGood : parseLedger(text, LEDGER_CONFIG_MAP);
      this.#lastGood = { text, ledger };
      return { stored, state: "good", ledger };
    } catch (error) {
      if (error instanceof NewerLedgerError)
        return { stored, state: "newer", problem: error.message };
      if (error instanceof ConfigError) return { stored, state: "lost", problem: error.message };
      throw error;
    }
  }

  async write({ stored }: Reading, ledger: Ledger): Promise<void> {
    const text = JSON.stringify(ledger);
    const data = { [LEDGER_KEY]: text };
    const written = await (stored
      ? this.#api.replace(KINDS.configMap, { metadata: stored.metadata, data })
      : this.#api.create(KINDS.configMap, { metadata: { name: LEDGER_CONFIG_MAP }, data }));
    this.#lastGood = { text, ledger };
    this.#configMaps.put(written);
  }
}
