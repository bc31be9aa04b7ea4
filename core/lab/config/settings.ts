// The settings that are not resources: `defaults.conf` overlaid with the `config` of a suite and
// its scenarios.
import { z } from "zod";
import * as is from "../resources/values.ts";

export const netSettingsSchema = z.object({
  mcc: is
    .matching(/^\d{1,3}$/, "up to 3 digits")
    .default("901")
    .describe("The mobile country code."),
  mnc: is
    .matching(/^\d{1,3}$/, "up to 3 digits")
    .default("70")
    .describe("The mobile network code."),
  short_name: is.text.default("gsmlab").describe("The network's short name."),
  long_name: is.text.default("gsmlab").describe("The network's long name."),
  auth_policy: is
    .oneOf(["closed", "accept-all"])
    .default("closed")
    .describe("With `accept-all`, the HLR makes subscribers on demand."),
  encryption: is.cipher.default("a5_0").describe("The A5 cipher."),
  authentication: is
    .oneOf(["optional", "required"])
    .default("optional")
    .describe("Whether the MSC must authenticate each subscriber."),
  codec_list: z
    .array(is.codec)
    .optional()
    .describe("The BSC's codecs. Without a list, it gets those that suit the cell's timeslots."),
});

const element = z.object({ net: netSettingsSchema.prefault({}) }).prefault({});

export const sanitizerSettings = z.strictObject({
  known_reports: z
    .array(is.pattern)
    .describe("Reports that match one of these become notes, and fail no test."),
});

export const checkSettings = z
  .strictObject({
    enforce: is.bool.describe(
      "With `false`, a breach of a rule, or a check that cannot run, is a note and fails no test.",
    ),
  })
  .partial();

const release = is.matching(/^\d+(\.\d+)*$/, "a release such as 1.9 or 1.10.2");

const isEarlier = (a: string, b: string): boolean =>
  a.localeCompare(b, "en", { numeric: true }) < 0;

/** By a name of the declarer's choice, so that a suite's and a lab's add up. */
export const knownFaults = z.record(
  z.string(),
  z
    .strictObject({
      message: is.pattern.describe("What the failure's message must match. Required."),
      reason: is.text
        .min(1, { error: "a reason" })
        .describe("What the reports say of it. Required."),
      step: is.text.optional().describe("The step in which it strikes. Unless set, any."),
      frame: is.pattern.optional().describe("What the crash's backtrace must match."),
      suite: is.text.optional().describe("The suite in which it strikes. Unless set, any."),
      tests: z
        .array(is.text)
        .optional()
        .describe("The tests in which it strikes. Unless set, any."),
      program: is.text.optional().describe("The program that has the fault."),
      since: release.optional().describe("The first release of `program` that has it."),
      before: release.optional().describe("The first release of `program` that no longer has it."),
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
    time: seconds.describe("How long a measurement lasts."),
    protocol: is.oneOf(["tcp", "udp"]).describe("The transport protocol."),
    packet_length: is.uint(65_000).describe("The size of each UDP datagram, in bytes."),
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
