import { z } from "zod";
import * as is from "../../../core/lab/resources/values.ts";
import { duration, timeout } from "../../test-process/rpc/arguments.ts";

const SHARE = { error: "a share from 0 up to, but not including, 1" };

export const speechOptions = z
  .strictObject({
    ...timeout,
    durationMs: duration.min(200, { error: "at least 200" }),
    maxLoss: z.number(SHARE).min(0, SHARE).lt(1, SHARE),
    judgedBy: is.oneOf(["phones", "rtp"]),
  })
  .partial()
  .optional();
