import { z } from "zod";
import { worded } from "./object.ts";

/** A positive time such as `90s`, `30m` or `1h30m`. */
export const duration = worded(
  z.string().max(18),
  /^[1-9][0-9]{0,4}[hms]([0-9]{1,5}[ms]){0,2}$/,
  "a time such as 90s or 1h30m",
);
