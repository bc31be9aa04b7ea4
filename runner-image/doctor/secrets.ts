// Checks that the keys and passwords which the pool names can be read.
import { fault, ok, type Finding } from "../../core/cluster/doctor.ts";
import { referencesIn } from "../../core/lab/resources/secret-traits.ts";
import type { Inventory } from "../../core/planning/run-plan/inventory.ts";
import {
  UnreadableSecret,
  withPasswords,
  withSimKeys,
} from "../../core/planning/run-plan/secrets.ts";
import type { Site } from "./site.ts";

export function checkSecrets({ inPod, secretsDir }: Site, inventory: Inventory): Finding[] {
  if (secretsDir === undefined || referencesIn(inventory).length === 0) return [];
  const readings = [
    ...inventory.modem.map((modem) => () => withSimKeys(modem, secretsDir)),
    ...inventory.bts.map((bts) => () => withPasswords(bts, secretsDir)),
  ];
  const faults = readings.flatMap((read) => {
    try {
      read();
      return [];
    } catch (error) {
      if (!(error instanceof UnreadableSecret)) throw error;
      const [name, key] = error.reference.split("/");
      const remedy = inPod
        ? `put the ${error.what} under the key ${key} of the Secret ${name}`
        : `put the ${error.what} in the file ${error.reference} of secrets_dir`;
      return fault(error.message, remedy);
    }
  });
  return faults.length > 0 ? faults : [ok("the keys and passwords in Secrets")];
}
