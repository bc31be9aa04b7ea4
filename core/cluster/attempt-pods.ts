// The pods of an attempt: its runner, and one on each other node that has modems of it.
import {
  emptyLedger,
  grant,
  type Grant,
  type Holder,
  type Ledger,
  modemNodesOf,
} from "../planning/ledger/ledger.ts";
import { attemptName, modemPodName } from "./names.ts";

export type PodPlace = Pick<Holder, "name" | "node">;

/** The node of a holder that has its own virtual lab. Kubernetes' scheduler places its pod. */
export const ANY_NODE = "";

/** Enters such a holder. It has no claim, and its numbers are those of an idle lab. */
export function grantPlace(ledger: Ledger, what: Grant): { ledger: Ledger; holder: Holder } {
  const holder = { ...grant(emptyLedger(), what).holder, node: ANY_NODE, claims: [], devices: [] };
  return { ledger: { ...ledger, holders: [...ledger.holders, holder] }, holder };
}

export function isOnAnyNode({ node }: Holder): boolean {
  return node === ANY_NODE;
}

/** The runner's comes first. */
export function podsOf(holder: Holder): [PodPlace, ...PodPlace[]] {
  const name = attemptName(holder);
  const others = modemNodesOf(holder).map((node, index) => ({
    name: modemPodName(name, index + 1),
    node,
  }));
  return [{ name, node: holder.node }, ...others];
}
