// The settings that are not resources: `defaults.conf` overlaid with the `config` of a suite and
// its scenarios.
import { z } from "zod";
import * as is from "../resources/values.ts";

export const netSettingsSchema = z.object({
  mcc: is.matching(/^\d{1,3}$/, "up to 3 digits").default("901"),
  mnc: is.matching(/^\d{1,3}$/, "up to 3 digits").default("70"),
  short_name: is.text.default("gsmlab"),
  long_name: is.text.default("gsmlab"),
  auth_policy: is.oneOf(["closed", "accept-all"]).default("closed"),
  encryption: is.cipher.default("a5_0"),
  authentication: is.oneOf(["optional", "required"]).default("optional"),
  /** Without a list, the runner offers the codecs that suit the cell's timeslots. */
  codec_list: z.array(is.codec).optional(),
});

const element = z.object({ net: netSettingsSchema.prefault({}) }).prefault({});

/** Reports that match one of these become notes, and fail no test. */
export const sanitizerSettings = z.strictObject({ known_reports: z.array(is.pattern) });

export const checkSettings = z.strictObject({ enforce: is.bool }).partial();

const release = is.matching(/^\d+(\.\d+)*$/, "a release such as 1.9 or 1.10.2");

const isEarlier = (a: string, b: string): boolean =>
  a.localeCompare(b, "en", { numeric: true }) < 0;

/** By a name of the declarer's choice, so that a suite's and a lab's add up. */
export const knownFaults = z.record(
  z.string(),
  z
    .strictObject({
      message: is.pattern,
      reason: is.text.min(1, { error: "a reason" }),
      step: is.text.optional(),
      frame: is.pattern.optional(),
      suite: is.text.optional(),
      tests: z.array(is.text).optional(),
      program: is.text.optional(),
      since: release.optional(),
      before: release.optional(),
    })
    .refine(({ program, since, before }) => program !== undefined || !(since ?? before), {
      error: "the program whose releases since and before mean",
    })
    .refine(({ since, before }) => !since || !before || isEarlier(since, before), {
      error: "a release in since that is earlier than the one in before",
    }),
);

const SECONDS: Record<string, number> = { "": 1, s: 1, m: 60, h: 3600 };
const seconds = z.preprocess(
  (value) => {
    const [, number, unit = ""] = /^(\d+)([smh]?)$/.exec(String(value)) ?? [];
    return number === undefined ? value : Number(number) * (SECONDS[unit] ?? 1);
  },
  z.int({ error: "a time such as 30, 5m or 1h" }).min(1, { error: "at least one second" }),
);

export const iperf3Settings = z
  .strictObject({
    time: seconds,
    protocol: is.oneOf(["tcp", "udp"]),
    packet_length: is.uint(65_000),
  })
  .partial();

export const settingsSchema = z.looseObject({
  nitb: element,
  bsc: element,
  msc: element,
  sanitizers: sanitizerSettings.loose().partial().default({}),
  checks: checkSettings.loose().default({}),
  known_faults: knownFaults.default({}),
});

export type KnownFaults = z.infer<typeof knownFaults>;
export type NetSettings = z.infer<typeof netSettingsSchema>;
