// The value types of the configuration files. Each takes text, as YAML gives it, and also its own
// output, so that one schema reads both a file and a stored run plan.
import { z } from "zod";

export const BANDS = ["GSM-850", "GSM-900", "GSM-1800", "GSM-1900"] as const;
export type Band = (typeof BANDS)[number];

const TRUE = /^(true|yes|on)$/i;
const FALSE = /^(false|no|off)$/i;

/** One line of text: a line break would add a command to a daemon's config. */
export const text = matching(/^[^\p{Cc}]*$/u, "one line of text");
export const ipv4 = z.ipv4({ error: "an IPv4 address such as 10.42.42.2" });
export const mac = matching(/^[\da-f]{2}(:[\da-f]{2}){5}$/i, "a MAC address (11:22:33:44:55:66)");
export const hex128 = matching(/^[\da-f]{32}$/i, "32 hexadecimal digits");
export const imsi = matching(/^\d{6,15}$/, "6 to 15 digits");
export const msisdn = matching(/^\d{1,15}$/, "1 to 15 digits");
export const pattern = z.string().refine(isPattern, { error: "a regular expression" });
export const band = oneOf(BANDS);
export const cipher = oneOf(["a5_0", "a5_1", "a5_2", "a5_3", "a5_4", "a5_5", "a5_6", "a5_7"]);
export const codec = oneOf(["fr1", "fr2", "fr3", "hr1", "hr2", "hr3"]);
export const authAlgo = oneOf(["none", "xor", "comp128v1", "comp128v2", "comp128v3", "milenage"]);
export const channelCombination = oneOf([
  "CCCH",
  "CCCH+SDCCH4",
  "CCCH+SDCCH4+CBCH",
  "SDCCH8",
  "SDCCH8+CBCH",
  "TCH/F",
  "TCH/H",
  "PDCH",
  "TCH/F_PDCH",
  "TCH/F_TCH/H_PDCH",
]);

export type Cipher = z.infer<typeof cipher>;
export type Codec = z.infer<typeof codec>;
export type AuthAlgo = z.infer<typeof authAlgo>;
export type ChannelCombination = z.infer<typeof channelCombination>;

export const bool: z.ZodType<boolean> = z.preprocess(
  (value) => {
    if (typeof value !== "string") return value;
    return TRUE.test(value) || (FALSE.test(value) ? false : value);
  },
  z.boolean({ error: "true or false (also yes, no, on, off)" }),
);

export function uint(max = Number.MAX_SAFE_INTEGER, min = 0): z.ZodType<number> {
  const upTo = max === Number.MAX_SAFE_INTEGER ? "" : ` to ${max}`;
  const error = `a whole number from ${min}${upTo}`;
  return z.preprocess(
    (value) => (typeof value === "string" && /^(\d+|0x[\da-f]+)$/i.test(value) ? +value : value),
    z.number({ error }).min(min, { error }).max(max, { error }),
  );
}

export function matching(pattern: RegExp, expected: string): z.ZodString {
  return z.string({ error: expected }).regex(pattern, { error: expected });
}

export function oneOf<const T extends string>(names: readonly T[]): z.ZodEnum<{ [K in T]: K }> {
  return z.enum(names, { error: `one of ${names.join(", ")}` });
}

function isPattern(source: string): boolean {
  try {
    return new RegExp(source) instanceof RegExp;
  } catch {
    return false;
  }
}
