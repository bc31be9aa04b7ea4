// The traits whose values are secret, and those that name a Secret's key in their place.
import { isList, isMapping } from "../../documents/tree.ts";
import { withoutPassword } from "./strip-address.ts";

export const SIM_KEYS = ["ki", "opc"] as const;
const REFERENCES = ["ki_secret", "opc_secret", "password_secret"];

export function isSimKey(trait: string): boolean {
  return SIM_KEYS.some((key) => key === trait);
}

/** Each `name/key` that stands anywhere in `tree`. */
export function referencesIn(tree: unknown): string[] {
  if (isList(tree)) return tree.flatMap(referencesIn);
  if (!isMapping(tree)) return [];
  return Object.entries(tree).flatMap(([name, value]) =>
    REFERENCES.includes(name) && typeof value === "string" ? value : referencesIn(value),
  );
}

/** A trait's value as it may be shown. */
export function withoutSecret(trait: string, value: string): string {
  if (isSimKey(trait)) return "…";
  return trait === "device" ? withoutPassword(value) : value;
}
