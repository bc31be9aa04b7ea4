// Bipartite matching that gives each want, in order, its first candidate that leaves the rest
// matchable.
//
// Wants that share a candidate list form a group, and items that suit the same groups form a lot.
// The search runs on a flow between groups and lots, so its cost follows the variety of a request
// and not its size.

export type Matching<T> =
  | { readonly ok: true; readonly items: T[] }
  /** Hall's witness: these wants, by position, have only `available` candidates between them. */
  | { readonly ok: false; readonly wants: number[]; readonly available: number };

interface Group<T> {
  readonly candidates: readonly T[];
  readonly wants: number[];
  lots: Lot<T>[];
  readonly flow: Map<Lot<T>, number>;
  /** Lots that no complete matching gives to this group. Later choices only add to them. */
  readonly hopeless: Set<Lot<T>>;
  cursor: number;
}

interface Lot<T> {
  size: number;
  spare: number;
  readonly users: Set<Group<T>>;
  /** While lots are formed: where this one's items go that also suit `splitBy`. */
  splitBy?: Group<T>;
  split?: Lot<T>;
}

/** `group` could move from the lot before to this one. */
interface Hop<T> {
  readonly lot: Lot<T>;
  readonly via?: { readonly group: Group<T>; readonly before: Hop<T> };
}

/** Each want is a list of distinct candidates, best first. Pass equal lists as the same array. */
export function match<T>(wants: readonly (readonly T[])[]): Matching<T> {
  const groups = formGroups(wants);
  const lotOf = formLots([...groups.values()]);
  const scarceFirst = [...groups.values()].sort((a, b) => a.lots.length - b.lots.length);
  for (const group of scarceFirst) {
    const exhausted = fill(group);
    if (exhausted) return witness(group, exhausted);
  }
  dropSpokenFor(scarceFirst);
  const items: T[] = [];
  for (const candidates of wants) {
    const group = groups.get(candidates);
    if (group) items.push(takeFirstFeasible(group, lotOf));
  }
  return { ok: true, items };
}

function formGroups<T>(wants: readonly (readonly T[])[]): Map<readonly T[], Group<T>> {
  const groups = new Map<readonly T[], Group<T>>();
  for (const [position, candidates] of wants.entries()) {
    let group = groups.get(candidates);
    group ??= { candidates, wants: [], lots: [], flow: new Map(), hopeless: new Set(), cursor: 0 };
    group.wants.push(position);
    groups.set(candidates, group);
  }
  return groups;
}

function formLots<T>(groups: readonly Group<T>[]): Map<T, Lot<T>> {
  const newLot = (): Lot<T> => ({ size: 0, spare: 0, users: new Set() });
  const unwanted = newLot();
  const lotOf = new Map<T, Lot<T>>();
  for (const group of groups) {
    for (const item of group.candidates) {
      const lot = lotOf.get(item) ?? unwanted;
      if (lot.splitBy !== group || !lot.split) [lot.splitBy, lot.split] = [group, newLot()];
      lotOf.set(item, lot.split);
    }
  }
  for (const lot of lotOf.values()) lot.spare = ++lot.size;
  for (const group of groups) {
    const lots = new Set(group.candidates.map((item) => lotOf.get(item) ?? unwanted));
    group.lots = [...lots].sort((a, b) => b.size - a.size);
  }
  return lotOf;
}

/** Finds flow for all the group's wants, or else gives the lots that ran out. */
function fill<T>(group: Group<T>): Set<Lot<T>> | undefined {
  let missing = group.wants.length;
  for (const lot of group.lots) {
    const amount = Math.min(missing, lot.spare);
    if (amount > 0) addFlow(group, lot, amount);
    missing -= amount;
  }
  for (; missing > 0; missing--) {
    const seen = new Set<Lot<T>>();
    const path = findPath(group.lots, seen, group, (lot) => lot.spare > 0);
    if (!path) return seen;
    addFlow(group, shiftAlong(path), 1);
  }
  return undefined;
}

function witness<T>(group: Group<T>, exhausted: ReadonlySet<Lot<T>>): Matching<T> {
  const rivals = new Set([group, ...[...exhausted].flatMap((lot) => [...lot.users])]);
  const wants = [...rivals].flatMap((rival) => rival.wants).sort((a, b) => a - b);
  return { ok: false, wants, available: [...exhausted].reduce((sum, lot) => sum + lot.size, 0) };
}

/** A want for one named device can never give way. Keep such lots out of every later search. */
function dropSpokenFor<T>(groups: readonly Group<T>[]): void {
  const hasNoChoice = (group: Group<T>): boolean => group.lots.length === 1;
  const isSpokenFor = (lot: Lot<T>): boolean =>
    lot.spare === 0 && [...lot.users].every(hasNoChoice);
  const spokenFor = new Set(groups.filter(hasNoChoice).flatMap((g) => g.lots.filter(isSpokenFor)));
  if (spokenFor.size === 0) return;
  for (const group of groups.filter((each) => !hasNoChoice(each))) {
    group.lots = group.lots.filter((lot) => !spokenFor.has(lot));
  }
}

function takeFirstFeasible<T>(group: Group<T>, lotOf: Map<T, Lot<T>>): T {
  for (;;) {
    const item = group.candidates[group.cursor++];
    if (item === undefined) throw new Error("a matched want has run out of candidates");
    const lot = lotOf.get(item);
    if (!lot || !(group.flow.has(lot) || redirect(group, lot))) continue;
    addFlow(group, lot, -1);
    lot.spare--;
    lotOf.delete(item);
    return item;
  }
}

/** Moves one unit of the group's flow to `lot`, if the other groups can make room. */
function redirect<T>(group: Group<T>, lot: Lot<T>): boolean {
  if (group.hopeless.has(lot)) return false;
  const hasRoom = (each: Lot<T>): boolean => each.spare > 0 || group.flow.has(each);
  const seen = new Set<Lot<T>>();
  const path = findPath([lot], seen, group, hasRoom);
  if (!path) {
    for (const each of seen) group.hopeless.add(each);
    return false;
  }
  const [vacated = lot] = group.flow.has(path.lot) ? [path.lot] : group.flow.keys();
  addFlow(group, vacated, -1);
  addFlow(group, shiftAlong(path), 1);
  return true;
}

/** Breadth-first search for a chain of moves that makes room for `seeker` in one of `starts`. */
function findPath<T>(
  starts: readonly Lot<T>[],
  seen: Set<Lot<T>>,
  seeker: Group<T>,
  hasRoom: (lot: Lot<T>) => boolean,
): Hop<T> | undefined {
  const queue: Hop<T>[] = starts.map((lot) => ({ lot }));
  for (const lot of starts) seen.add(lot);
  const moved = new Set([seeker]);
  const expand = (before: Hop<T>, group: Group<T>): Hop<T> | undefined => {
    moved.add(group);
    for (const lot of group.lots) {
      if (seen.has(lot) || seeker.hopeless.has(lot)) continue;
      const hop = { lot, via: { group, before } };
      if (hasRoom(lot)) return hop;
      seen.add(lot);
      queue.push(hop);
    }
    return undefined;
  };
  for (const hop of queue) {
    if (hasRoom(hop.lot)) return hop;
    for (const group of hop.lot.users) {
      const end = moved.has(group) ? undefined : expand(hop, group);
      if (end) return end;
    }
  }
  return undefined;
}

/** Carries out the moves, and gives the lot in which they made room. */
function shiftAlong<T>(path: Hop<T>): Lot<T> {
  let hop = path;
  for (; hop.via; hop = hop.via.before) {
    addFlow(hop.via.group, hop.lot, 1);
    addFlow(hop.via.group, hop.via.before.lot, -1);
  }
  return hop.lot;
}

function addFlow<T>(group: Group<T>, lot: Lot<T>, amount: number): void {
  const flow = (group.flow.get(lot) ?? 0) + amount;
  lot.spare -= amount;
  if (flow > 0) {
    group.flow.set(lot, flow);
    lot.users.add(group);
  } else {
    group.flow.delete(lot);
    lot.users.delete(group);
  }
}
