// Which keys of which Secrets a pod has mounted.
import { KI_SECRET, SUITE_KEY_PREFIX } from "../../core/cluster/names.ts";
import type { LabConfig } from "../../core/lab/config/lab-config.ts";
import { groupBy } from "../../core/lab/resources/group-by.ts";
import type { Entry } from "../../core/lab/resources/pool.ts";
import { referencesIn } from "../../core/lab/resources/secret-traits.ts";
import type { Inventory } from "../../core/planning/run-plan/inventory.ts";

/** Keys by Secret. */
export type SecretKeys = ReadonlyMap<string, readonly string[]>;

/**
 * What the devices name, as far as their entries or `defaults.conf` do so too. Whoever can write a
 * scenario could otherwise read any Secret, so that has only the keys that are set aside for it.
 */
export function secretKeysOf(
  devices: Inventory,
  entries: readonly Entry[],
  { defaults }: LabConfig,
): SecretKeys {
  const ofTheLab = new Set(referencesIn([defaults, entries.map(({ traits }) => traits)]));
  const permitted = [...new Set(referencesIn(devices))]
    .filter((each) => ofTheLab.has(each) || each.startsWith(`${KI_SECRET}/${SUITE_KEY_PREFIX}`))
    .map((each) => each.split("/"));
  const bySecret = groupBy(permitted, ([name = ""]) => name);
  return new Map([...bySecret].map(([name, pairs]) => [name, pairs.map(([, key = ""]) => key)]));
}
