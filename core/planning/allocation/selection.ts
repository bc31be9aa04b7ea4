// Matching under two further rules: no real thing is taken twice, and the cells of a band need no
// more ARFCNs than it has.
//
// "At most k of these entries" is itself matching: filler wants take the others. That is exact
// while the BTS of a band need equally many ARFCNs and each shares at most one thing with others.
// Beyond that the problem is set packing, so the first wants are pinned one by one, with the
// matching as the guide.
import { groupBy } from "../../lab/resources/group-by.ts";
import type { Entry } from "../../lab/resources/pool.ts";
import { match, type Matching } from "./matching.ts";
import type { Option } from "./needs.ts";

/** Pins tried before giving up, so that no pool can hang the planner. */
const MAX_STEPS = 3000;

export type Options = readonly Option[];

/** The pool ARFCNs on offer, by band. */
export type Spectrum = ReadonlyMap<string, ReadonlySet<string>>;

export type Shortage =
  | { readonly type: "entries"; readonly wants: readonly number[]; readonly available: number }
  | { readonly type: "shared"; readonly claim: string; readonly entries: readonly Entry[] }
  | {
      readonly type: "arfcns";
      readonly band: string;
      readonly wanted: number;
      readonly has: number;
    }
  | { readonly type: "entangled" };

export type Selection =
  | { readonly ok: true; readonly options: Options }
  | { readonly ok: false; readonly shortage: Shortage };

/** The first sound choice in the order of the wants and their options. */
export function select(wants: readonly Options[], spectrum: Spectrum): Selection {
  const plain = matchOptions(wants, []);
  if (!plain.ok) return { ok: false, shortage: { ...plain, type: "entries" } };
  const clash = findClash(plain.items, spectrum);
  if (!clash) return { ok: true, options: plain.items };
  const search = new Search(wants, spectrum);
  const options = search.extend([]);
  if (options) return { ok: true, options };
  return { ok: false, shortage: search.steps > MAX_STEPS ? { type: "entangled" } : clash };
}

/** Applies `transform` once for each distinct list, so that equal wants stay one array. */
export function mapShared<A, B>(lists: readonly A[], transform: (list: A) => B): B[] {
  const done = new Map<A, B>();
  return lists.map((list) => {
    const result = done.get(list) ?? transform(list);
    done.set(list, result);
    return result;
  });
}

function matchOptions(wants: readonly Options[], fillers: readonly Entry[][]): Matching<Option> {
  const entries = mapShared(wants, (options) => options.map((option) => option.entry));
  const matching = match([...entries, ...fillers]);
  if (!matching.ok) return matching;
  // Equal wants get their entries in list order, so each list is walked once.
  const cursors = new Map<Options, number>();
  const items = wants.flatMap((options, position) => {
    let cursor = cursors.get(options) ?? 0;
    while (options[cursor]?.entry !== matching.items[position]) cursor++;
    cursors.set(options, cursor);
    return options[cursor] ?? [];
  });
  return { ok: true, items };
}

function findClash(chosen: Options, spectrum: Spectrum): Shortage | undefined {
  const owners = new Map<string, Entry>();
  for (const { entry, claims } of chosen) {
    for (const claim of claims) {
      const owner = owners.get(claim);
      if (owner) return { type: "shared", claim, entries: [owner, entry] };
      owners.set(claim, entry);
    }
  }
  for (const band of new Set(chosen.flatMap((option) => option.cell?.band ?? []))) {
    const wanted = drawnFrom(band, chosen, spectrum);
    const has = spectrum.get(band)?.size ?? 0;
    if (wanted > has) return { type: "arfcns", band, wanted, has };
  }
  return undefined;
}

/** How many pool ARFCNs the option uses up: those dealt to it, and fixed ones that are listed. */
function draw({ cell, claims }: Option, spectrum: Spectrum): number {
  if (!cell) return 0;
  return cell.dealt + claims.filter((claim) => spectrum.get(cell.band)?.has(claim)).length;
}

function drawnFrom(band: string, chosen: Options, spectrum: Spectrum): number {
  const inBand = chosen.filter((option) => option.cell?.band === band);
  return inBand.reduce((sum, option) => sum + draw(option, spectrum), 0);
}

class Search {
  steps = 0;
  readonly #wants: readonly Options[];
  readonly #spectrum: Spectrum;
  readonly #contested = new Set<string>();
  /** Entries of one likeness can stand in for each other, so a failure holds for them all. */
  readonly #likeness = new Map<Entry, string>();
  readonly #failed = new Set<string>();

  constructor(wants: readonly Options[], spectrum: Spectrum) {
    this.#wants = wants;
    this.#spectrum = spectrum;
    const lists = [...new Set(wants)];
    const owners = new Map<string, Entry>();
    for (const { entry, claims } of lists.flat()) {
      for (const claim of claims) {
        if ((owners.get(claim) ?? entry) !== entry) this.#contested.add(claim);
        owners.set(claim, entry);
      }
    }
    for (const [number, options] of lists.entries()) {
      for (const option of options) {
        const before = this.#likeness.get(option.entry) ?? "";
        this.#likeness.set(option.entry, `${before}${number}:${this.#effect(option)};`);
      }
    }
  }

  extend(pinned: Options): Options | undefined {
    if (++this.steps > MAX_STEPS) return undefined;
    const rest = this.#compatibleWith(pinned);
    const guide = matchOptions(rest, this.#fillers(rest, pinned));
    if (!guide.ok) return undefined;
    const whole = [...pinned, ...guide.items];
    if (!findClash(whole, this.#spectrum)) return whole;
    const [next = []] = rest;
    for (const option of next.slice(next.findIndex((each) => each === guide.items[0]))) {
      const deeper = [...pinned, option];
      const state = deeper.map((each) => this.#likeness.get(each.entry) + this.#effect(each));
      const key = state.sort().join("\n");
      const found = this.#failed.has(key) ? undefined : this.extend(deeper);
      if (found || this.steps > MAX_STEPS) return found;
      this.#failed.add(key);
    }
    return undefined;
  }

  /** What taking the option means for the others. */
  #effect(option: Option): string {
    const contested = option.claims.filter((claim) => this.#contested.has(claim));
    return `${option.cell?.band} ${draw(option, this.#spectrum)} ${contested.join()}`;
  }

  #left(band: string, pinned: Options): number {
    return (this.#spectrum.get(band)?.size ?? 0) - drawnFrom(band, pinned, this.#spectrum);
  }

  #compatibleWith(pinned: Options): Options[] {
    const taken = new Set(pinned.flatMap((option) => option.claims));
    const left = new Map([...this.#spectrum.keys()].map((b) => [b, this.#left(b, pinned)]));
    const isCompatible = (option: Option): boolean =>
      !option.claims.some((claim) => taken.has(claim)) &&
      draw(option, this.#spectrum) <= (left.get(option.cell?.band ?? "") ?? 0);
    return mapShared(this.#wants.slice(pinned.length), (options) => options.filter(isCompatible));
  }

  #fillers(rest: readonly Options[], pinned: Options): Entry[][] {
    const ways = groupBy([...new Set(rest)].flat(), (option) => option.entry);
    const sharedClaim = ([first, ...others]: Options): string | undefined =>
      first?.claims.find(
        (claim) => this.#contested.has(claim) && others.every((way) => way.claims.includes(claim)),
      );
    const onlyBand = ([first, ...others]: Options): string | undefined =>
      others.every((way) => way.cell?.band === first?.cell?.band) ? first?.cell?.band : undefined;
    const leastDraw = (options: Options): number =>
      Math.min(...options.map((option) => draw(option, this.#spectrum)));
    const entriesOf = (members: readonly Options[]): Entry[] =>
      members.flatMap(([first]) => first?.entry ?? []);

    const byClaim = groupBy([...ways.values()], sharedClaim);
    const drawing = (byClaim.get(undefined) ?? []).filter((options) => leastDraw(options) > 0);
    const limits = [...byClaim].flatMap(([claim, members]) =>
      claim === undefined ? [] : atMost(1, entriesOf(members)),
    );
    const bandLimits = [...groupBy(drawing, onlyBand)].flatMap(([band, members]) => {
      if (band === undefined) return [];
      let left = this.#left(band, pinned);
      const cheapestFirst = members.map(leastDraw).sort((a, b) => a - b);
      return atMost(cheapestFirst.filter((cost) => (left -= cost) >= 0).length, entriesOf(members));
    });
    return [...limits, ...bandLimits];
  }
}

function atMost(count: number, entries: Entry[]): Entry[][] {
  return Array.from({ length: entries.length - count }, () => entries);
}
