// The run plan: all that a runner knows about its run.
import { z } from "zod";
import { settingsSchema } from "../../lab/config/settings.ts";
import { blocksSchema } from "../ledger/counters.ts";
import {
  btsTraits,
  modemTraits,
  transceiverTraits,
  trxTraits,
} from "../../lab/resources/traits.ts";
import * as is from "../../lab/resources/values.ts";
import { rehearsalSchema } from "../../results/run-result.ts";

export const PLAN_VERSION = 2;

/** `id` is the device's identity in the ledger; a lab error names it. */
const granted = { id: z.string(), label: is.text };

const plannedAddress = z.object({ ...granted, addr: is.ipv4 });

const plannedTrx = trxTraits.extend({
  nominal_power: is.uint(),
  max_power_red: is.uint(),
  timeslot_list: z.array(z.object({ phys_chan_config: is.channelCombination })).length(8),
});

/** A BTS with its defaults, modifiers and ARFCNs applied. */
export const plannedBts = btsTraits
  .required({ type: true, ipa_unit_id: true, band: true, base_station_id_code: true })
  .required({ stream_id: true, num_trx: true, max_trx: true })
  .omit({ launch_trx: true, trx_remote_ip: true })
  .extend({
    ...granted,
    osmo_trx: transceiverTraits,
    /** `max_trx` entries. The first `num_trx` have an ARFCN; later ones only if the run holds it. */
    trx_list: z.array(plannedTrx),
  })
  .strip();

export const plannedModem = modemTraits
  .required({ path: true })
  .extend({
    ...granted,
    /** A software phone. Only the front end that starts the virtual lab looks at this. */
    virtual: z.boolean(),
    /** Its node, if that is not the runner's. */
    elsewhere: z.string().optional(),
  })
  .strip();

const relativePath = z
  .string()
  .refine((path) => path.split("/").every((part) => !["", ".", ".."].includes(part)), {
    error: "a relative path inside the folder",
  });

export const runPlanSchema = z.object({
  version: z.literal(PLAN_VERSION),
  run: z.object({ name: z.string(), uid: z.string(), attempt: z.number() }),
  suite: z.object({
    name: z.string(),
    scenarios: z.array(z.string()),
    /** The suite's folder: base64 content by relative path. */
    files: z.record(relativePath, z.string()),
    /** Every test file in order. Those not selected are reported as skipped. */
    tests: z.array(
      z.object({ file: z.string(), selected: z.boolean(), timeoutSeconds: z.number().optional() }),
    ),
    /** `config.suite.<name>`. A key named like a test holds that test's settings. */
    config: z.record(z.string(), z.unknown()),
  }),
  resources: z.object({
    ip_address: z.array(plannedAddress),
    bts: z.array(plannedBts),
    modem: z.array(plannedModem),
  }),
  settings: settingsSchema,
  /** No suite or scenario sets a `codec_list`, so the one in `settings` is only a default. */
  codecsAreDefault: z.boolean(),
  counters: blocksSchema,
  /** Text that replaces the shipped template of the same file name. */
  templates: z.record(relativePath, z.string()),
  /** The build under test: a trial folder, or a link to one, where the runner runs. */
  trial: z.string().optional(),
  rehearsal: rehearsalSchema.optional(),
  /** The network stays up for a person: after each failure, or after a session's one test. */
  hold: z.enum(["failure", "session"]).optional(),
  /** What the report must say about how the request was adapted. */
  notes: z.array(z.string()),
});

export type RunPlan = z.infer<typeof runPlanSchema>;

/** Format 1 has no modems on other nodes, and may lack `codecsAreDefault`. */
export function parseRunPlan(json: unknown): RunPlan {
  const first = z.looseObject({ version: z.literal(1) }).safeParse(json).data;
  const migrated = first && { codecsAreDefault: false, ...first, version: PLAN_VERSION };
  return runPlanSchema.parse(migrated ?? json);
}
export type PlannedAddress = z.infer<typeof plannedAddress>;
export type PlannedBts = z.infer<typeof plannedBts>;
export type PlannedTrx = z.infer<typeof plannedTrx>;
export type PlannedModem = z.infer<typeof plannedModem>;
