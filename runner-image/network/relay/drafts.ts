// The messages that a test builds, as its arguments have them.
import { z } from "zod";
import { nearest } from "../../../core/documents/suggest.ts";
import { MESSAGE_NAMES } from "../../../gsm/capture/names.ts";
import { MalformedMessage } from "../../../gsm/coding/reader.ts";
import { UsageError } from "../../host/errors.ts";

export const messageName = z.preprocess(
  // RR Status has its protocol in its name already, so it may have it twice.
  (name) => (name === "RR RR Status" ? "RR Status" : name),
  z.enum(MESSAGE_NAMES, { error: ({ input }) => wrongMessageName(String(input)) }),
);

export const octet = z.int().min(0).max(0xff);
const value = z
  .union([z.array(octet), octet, z.string().regex(/^[^\u0100-\uffff]*$/), z.literal(false)], {
    error: "expected a list of octets, one octet, a text in Latin-1, or false",
  })
  .transform((given) =>
    typeof given === "string"
      ? Buffer.from(given, "latin1")
      : given !== false && Buffer.from([given].flat()),
  );
export const elements = z.record(z.string(), value);
export const draft = z.strictObject({ name: messageName, elements: elements.default({}) });

/** A message that cannot be built is the test's mistake. */
export function building<T>(name: string, build: () => T): T {
  try {
    return build();
  } catch (error) {
    if (!(error instanceof MalformedMessage)) throw error;
    throw new UsageError(`Cannot build that ${name}: ${error.message}`);
  }
}

/** The specifications do not have the protocol before a name, so a user may have left it out. */
function wrongMessageName(name: string): string {
  const guess = MESSAGE_NAMES.find((each) => each === `RR ${name}`) ?? nearest(name, MESSAGE_NAMES);
  return `unknown message "${name}"${guess ? `; did you mean "${guess}"?` : ""}`;
}
