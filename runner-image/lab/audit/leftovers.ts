// What the daemons still hold when a test is over.
import { HOLDING_COMMANDS, HOLDING_RULES } from "../../../gsm/rules/holdings.ts";
import { breachesOf } from "../../../gsm/rules/rulebook.ts";
import { nextPulse } from "../../../core/waiting/pulse.ts";
import type { WaitOptions } from "../../api/index.ts";
import { Refused } from "../../host/errors.ts";
import { Bsc } from "../../network/daemons/bsc.ts";
import { Msc } from "../../network/daemons/msc.ts";
import type { Stp } from "../../network/daemons/stp.ts";
import type { Element } from "../../network/osmocom/element.ts";
import { isKnown } from "../../host/scope/known-faults.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";

/** A phone that has vanished keeps its channel for a radio link timeout and T3109. */
const RELEASE_MS = 40_000;
/** A paging that nobody answers outlasts the connections. */
const FREEING_MS = 20_000;
export const LEFT_BEHIND_MS = RELEASE_MS + FREEING_MS;
const POLL_MS = 250;
const LONGEST_POLL_MS = 4000;

export class Leftovers {
  readonly #scope: TestScope;
  readonly #elements: readonly Element[];
  /** What was in use when the A interface went down. Nobody is left to release it for minutes. */
  readonly #orphans = new Set<string>();
  readonly #carriers: Element[] = [];

  /** `elements` may grow. */
  constructor(scope: TestScope, elements: readonly Element[]) {
    this.#scope = scope;
    this.#elements = elements;
  }

  /** For each daemon that carries the A interface. */
  watch<E extends Bsc | Msc | Stp>(element: E): E {
    this.#carriers.push(element);
    element.wentDown.subscribe(() => {
      for (const peer of this.#elements) {
        // The test may stop that one too.
        const holding = heldBy(peer).catch(() => []);
        void holding.then((all) => all.forEach((each) => this.#orphans.add(each)));
      }
    });
    return element;
  }

  /** The channels, connections and endpoints that stay taken. */
  async unreleased(): Promise<string[]> {
    const isCut = this.#carriers.some((each) => each.hasRun && !each.isRunning());
    let held: string[] = [];
    const isOwed = (each: string): boolean => !isCut && !this.#orphans.has(each);
    const found = await this.#untilNone(RELEASE_MS, async (elements) => {
      const each = await Promise.all(elements.map(heldBy));
      held = each.flat();
      return each.map((own) =>
        own.filter(isOwed).map((one) => `${one} (rule resources-released, TS 48.008 §3.1.9).`),
      );
    });
    if (!held.every(isOwed))
      this.#scope.waive(
        "What was in use when the A interface went down was not checked for leaks.",
      );
    return found;
  }

  /** The state machines, references and memory of the daemons that are idle. */
  unfreed(): Promise<string[]> {
    return this.#untilNone(FREEING_MS, (elements) => Promise.all(elements.map(unfreedBy)));
  }

  /** Whatever it is, and whoever has caused it. It looks ever less often, since a wait may be long. */
  async all({ timeoutMs = LEFT_BEHIND_MS }: WaitOptions = {}): Promise<string[]> {
    const { signal } = this.#scope;
    const end = performance.now() + timeoutMs;
    const isNews = (message: string): boolean =>
      !isKnown(this.#scope, { type: "Leftover", message });
    const find = async (by: typeof heldBy): Promise<string[]> =>
      (await Promise.all(this.#elements.map(by))).flat().filter(isNews);
    for (let pause = POLL_MS; ; pause = Math.min(2 * pause, LONGEST_POLL_MS)) {
      const left = end - performance.now();
      const held = await find(heldBy);
      const found = held.length > 0 && left > 0 ? held : [...held, ...(await find(unfreedBy))];
      if (found.length === 0 || left <= 0) return found;
      await nextPulse([], { timeoutMs: Math.min(pause, left), signal });
      signal.throwIfAborted();
    }
  }

  /** Gives what is still found when the time is up, or when all of it is known to stay. */
  #untilNone(
    timeoutMs: number,
    find: (elements: readonly Element[]) => Promise<string[][]>,
  ): Promise<string[]> {
    const scope = this.#scope;
    const end = performance.now() + timeoutMs;
    const stays = (message: string): boolean => isKnown(scope, { type: "Leftover", message });
    /** Until it has come to rest, the others need not be asked. */
    let busy: Element | undefined;
    const check = async (): Promise<string[] | undefined> => {
      const isLast = performance.now() >= end;
      if (busy && !isLast && !(await find([busy])).flat().every(stays)) return undefined;
      const found = await find(this.#elements);
      const at = found.findIndex((own) => !own.every(stays));
      busy = this.#elements[at];
      return isLast || at < 0 ? found.flat() : undefined;
    };
    return scope.until({ what: "the network to come to rest", timeoutMs, pollMs: POLL_MS, check });
  }
}

async function heldBy(element: Element): Promise<string[]> {
  const resources = element.isRunning() ? await element.resourcesInUse() : [];
  return resources.map((each) => `${element.name} still has ${each}`);
}

async function unfreedBy(element: Element): Promise<string[]> {
  const isIdle = async (): Promise<boolean> => (await heldBy(element)).length === 0;
  if (!element.isRunning() || !(await isIdle())) return [];
  const ask = (command: string): Promise<string[]> => element.vtyIfKnown(command);
  const { machines, memory, visitors, subscribers } = HOLDING_COMMANDS;
  const breaches = breachesOf(HOLDING_RULES, {
    name: element.name,
    // An HLR and a gateway list theirs only in later releases. Their memory tells enough.
    machines: await (element instanceof Bsc || element instanceof Msc
      ? ask(machines)
      : element.vty(machines).catch(unlessRefused)),
    memory: await ask(memory),
    visitors: element instanceof Msc ? await ask(visitors) : [],
    subscribers: element instanceof Bsc ? await ask(subscribers) : [],
  });
  // A phone may have come meanwhile.
  return breaches.length > 0 && (await isIdle()) ? breaches : [];
}

function unlessRefused(error: unknown): string[] {
  if (error instanceof Refused) return [];
  throw error;
}
