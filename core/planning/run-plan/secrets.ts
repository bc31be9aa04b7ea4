// Reads what planned devices name in place of a secret, from the files `<folder>/<name>/<key>`.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { SIM_KEYS } from "../../lab/resources/secret-traits.ts";
import { formatStripAddress, parseStripAddress } from "../../lab/resources/strip-address.ts";
import { hex128 } from "../../lab/resources/values.ts";
import type { PlannedBts, PlannedModem } from "./format.ts";

const WORDS = { ki: "Ki", opc: "OPc", password: "password" };

export class UnreadableSecret extends Error {
  /** `name/key`. */
  readonly reference: string;
  /** `Ki`, `OPc` or `password`. */
  readonly what: string;

  constructor({ label, trait, reference }: Use, problem: string) {
    super(`${label}: ${trait}_secret ${reference} ${problem}`);
    this.reference = reference;
    this.what = WORDS[trait];
  }
}

interface Use {
  label: string;
  trait: keyof typeof WORDS;
  reference: string;
}

/** The modem with its `ki` and `opc`. */
export function withSimKeys(modem: PlannedModem, folder: string | undefined): PlannedModem {
  const completed = { ...modem };
  for (const key of SIM_KEYS) {
    const reference = modem[`${key}_secret`];
    if (reference === undefined) continue;
    const use = { label: modem.label, trait: key, reference };
    const parsed = hex128.safeParse(read(use, folder).trim());
    if (!parsed.success) throw new UnreadableSecret(use, "must hold 32 hexadecimal digits");
    completed[key] = parsed.data;
  }
  return completed;
}

/** The BTS with the password in the `device` of each power strip. */
export function withPasswords(bts: PlannedBts, folder: string | undefined): PlannedBts {
  const trxList = bts.trx_list.map((trx) => {
    const { password_secret: reference, ...supply } = trx.power_supply ?? {};
    const address = parseStripAddress(supply.device ?? "");
    // A password in `device` outweighs what defaults.conf names for all strips.
    if (reference === undefined || address.user === "" || address.password !== "") return trx;
    const use: Use = { label: bts.label, trait: "password", reference };
    const password = read(use, folder).replace(/^\uFEFF|[\r\n]+$/g, "");
    if (!/^\P{Cc}+$/u.test(password)) throw new UnreadableSecret(use, "must hold one line of text");
    const device = formatStripAddress({ ...address, password });
    return { ...trx, power_supply: { ...supply, device } };
  });
  return { ...bts, trx_list: trxList };
}

function read(use: Use, folder: string | undefined): string {
  if (folder === undefined)
    throw new UnreadableSecret(use, "cannot be read: the run has no folder of secrets");
  const path = join(folder, use.reference);
  try {
    return readFileSync(path, "utf8");
  } catch {
    throw new UnreadableSecret(use, `cannot be read from ${path}`);
  }
}
