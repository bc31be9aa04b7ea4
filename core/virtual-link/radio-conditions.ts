// What a test can say about the way between a software phone and the software transceiver.
import { z } from "zod";
import * as is from "../lab/resources/values.ts";

/** What a phone gets from a cell that no test has named. */
export const DEFAULT_LEVEL_DBM = -60;
/** Neither a phone nor a base station hears anything weaker. */
export const SENSITIVITY_DBM = -110;

function between(least: number, most: number, unit: string): z.ZodNumber {
  const error = `${unit} from ${least} to ${most}`;
  return z.number({ error }).min(least, { error }).max(most, { error });
}

export const signalLevel = between(-150, -20, "a level in dBm");
/** Timing advance reaches 35 km. TRXD can tell a base station of twice that. */
export const distance = between(0, 70_000, "a distance in metres");
export const loss = between(0, 1, "a share of the blocks");

export const radioConditionsSchema = z.object({
  /** By each cell's BCCH carrier, at the base station's full power. */
  levels: z.array(z.object({ band: is.band, arfcn: is.uint(), dbm: signalLevel })),
  distanceM: distance,
  loss,
});

export type RadioConditions = z.infer<typeof radioConditionsSchema>;
