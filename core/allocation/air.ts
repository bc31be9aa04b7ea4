// Software phones hear only virtual base stations, and real modems only real ones.
import { isVirtualModem } from "../resources/claims.ts";
import { VIRTUAL_BTS } from "../resources/kinds.ts";
import type { Need, Option } from "./needs.ts";

/**
 * A filter for each air that has something for every wanted radio, the first radio's air first.
 * There are none if the pool leaves no choice.
 */
export function airsFor(needs: readonly Need[], node: string): ((option: Option) => boolean)[] {
  if (!needs.some((need) => need.kind === "modem")) return [];
  const offered = [...new Set(needs)]
    .filter(({ kind }) => isRadio(kind))
    .map((need) => new Set(need.options.get(node)?.map(isVirtual)));
  if (offered.every((airs) => airs.size < 2)) return [];
  return [...(offered[0] ?? [])]
    .filter((air) => offered.every((airs) => airs.has(air)))
    .map((air) => (option) => !isRadio(option.entry.kind) || isVirtual(option) === air);
}

function isRadio(kind: string): boolean {
  return kind === "bts" || kind === "modem";
}

function isVirtual({ entry: { traits } }: Option): boolean {
  return traits.type === VIRTUAL_BTS || isVirtualModem(traits);
}
