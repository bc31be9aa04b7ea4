// A user's own programs, which a suite or a scenario adds to each network.
import { z } from "zod";
import * as is from "../resources/values.ts";

/** It names a folder beside those of the daemons, which have an underscore before their address. */
export const programName = is.matching(
  /^[a-z][a-z\d-]{0,39}$/,
  "up to 40 small letters, digits and hyphens",
);

const word = is.matching(/^[^\0]*$/, "text without NUL");
const lines = (daemon: string): z.ZodArray<typeof is.text> =>
  z.array(is.text).describe(`Lines for ${daemon}'s file.`);

export const programSettings = z.strictObject({
  command: z
    .array(word)
    .min(1, { error: "a program, and then its arguments" })
    .describe(
      "The program and its arguments, in which `{hlr}`, `{msc}` and `{bsc}` stand for those addresses. Required.",
    ),
  env: z
    .record(is.matching(/^[A-Za-z_]\w*$/, "the name of a variable"), word)
    .optional()
    .describe("Its environment, with the same placeholders."),
  ready: is.pattern
    .optional()
    .describe("It is ready when a line of its output matches this. Unless set, at once."),
  config: z
    .strictObject({ hlr: lines("osmo-hlr"), msc: lines("osmo-msc"), bsc: lines("osmo-bsc") })
    .partial()
    .optional()
    .describe("What the daemons must be told of it."),
});

export const programsSettings = z.record(programName, programSettings);
