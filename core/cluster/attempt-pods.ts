// The pods of an attempt: its runner, and one on each other node that has modems of it.
import { type Holder, modemNodesOf } from "../planning/ledger/ledger.ts";
import { attemptName, modemPodName } from "./names.ts";

export type PodPlace = Pick<Holder, "name" | "node">;

/** The runner's comes first. */
export function podsOf(holder: Holder): [PodPlace, ...PodPlace[]] {
  const name = attemptName(holder);
  const others = modemNodesOf(holder).map((node, index) => ({
    name: modemPodName(name, index + 1),
    node,
  }));
  return [{ name, node: holder.node }, ...others];
}
