// A site is where a run can be: its runner's node, and the chamber that its radios come from.
import { isRadio } from "../../lab/resources/chambers.ts";
import { LOCAL_NODE } from "../../lab/resources/claims.ts";
import { groupBy } from "../../lab/resources/group-by.ts";
import type { Entry, Pool } from "../../lab/resources/pool.ts";

export interface Site {
  readonly node: string;
  readonly chamber: string | undefined;
  /** It has the chamber's modems on other nodes too. */
  readonly isSpread: boolean;
}

interface Survey {
  readonly all: readonly Site[];
  readonly byNode: ReadonlyMap<string, readonly Site[]>;
  readonly spreadByChamber: ReadonlyMap<string | undefined, readonly Site[]>;
}

const surveys = new WeakMap<Pool, Survey>();

/** Those on one node come first. A pool always gives the same objects. */
export function sitesOf(pool: Pool): readonly Site[] {
  return surveyOf(pool).all;
}

/** The sites that can use the entry. For a modem that is not on a site's node, with its own. */
export function* sitesFor(pool: Pool, entry: Entry): Generator<[Site, elsewhere?: string]> {
  const { all, byNode, spreadByChamber } = surveyOf(pool);
  const { kind, nodes, chamber } = entry;
  if (!nodes) {
    for (const site of all) if (pool.spectrumOf(site.chamber) === chamber) yield [site];
    return;
  }
  for (const node of nodes) {
    for (const site of byNode.get(node) ?? []) {
      if (!isRadio(kind) || site.chamber === chamber) yield [site];
    }
  }
  if (kind !== "modem") return;
  for (const site of spreadByChamber.get(chamber) ?? []) {
    if (!nodes.includes(site.node)) yield [site, nodes[0]];
  }
}

function surveyOf(pool: Pool): Survey {
  let survey = surveys.get(pool);
  if (survey) return survey;
  const single = onOneNode(pool);
  const modems = groupBy(pool.ofKind("modem"), ({ chamber }) => chamber);
  const reachesOut = ({ node, chamber }: Site): boolean =>
    chamber !== undefined &&
    (modems.get(chamber) ?? []).some(({ nodes }) => !nodes?.includes(node));
  const spread = single.filter(reachesOut).map((site) => ({ ...site, isSpread: true }));
  const all = [...single, ...spread];
  survey = {
    all,
    byNode: groupBy(all, ({ node }) => node),
    spreadByChamber: groupBy(spread, ({ chamber }) => chamber),
  };
  surveys.set(pool, survey);
  return survey;
}

function onOneNode({ nodes, entries }: Pool): Site[] {
  const chambers = new Map(
    (nodes.length > 0 ? nodes : [LOCAL_NODE]).map((node) => [node, new Set<string | undefined>()]),
  );
  for (const entry of entries) {
    if (isRadio(entry.kind))
      for (const node of entry.nodes ?? []) chambers.get(node)?.add(entry.chamber);
  }
  return [...chambers].flatMap(([node, names]) =>
    (names.size > 0 ? [...names] : [undefined]).map((chamber) => ({
      node,
      chamber,
      isSpread: false,
    })),
  );
}
