// How a test wants a software phone to differ from the others, and to fail.
import { z } from "zod";
import { DTAP_NAMES, RR } from "../../gsm/capture/names.ts";
import * as is from "../lab/resources/values.ts";

export const handsetTraits = z
  .strictObject({
    codecs: z
      .array(is.oneOf(["fr1", "fr2", "fr3", "hr1", "hr3"]))
      .min(1, { error: "at least one codec" }),
    ciphers: z.array(is.oneOf(["a5_0", "a5_1", "a5_2", "a5_3"])),
    imeisv: is.matching(/^\d{16}$/, "16 digits"),
    revision: is.oneOf(["phase2", "r99"]),
    powerClass: z.int().min(1).max(5),
    classmark3: is.matching(/^([\da-f]{2}){1,32}$/i, "1 to 32 octets in hexadecimal"),
    accessClass: z.int().min(0).max(9),
    callWaiting: z.boolean(),
    dtx: z.boolean(),
    usimSequence: z
      .int()
      .min(0)
      .max(2 ** 47),
  })
  .partial();

export const refusal = is.oneOf([
  "assignment",
  "handover",
  "new-channel",
  "ciphering",
  "paging",
  "sms",
]);
/** A phone knows no BSSMAP, so those of RR need not have their protocol before them. */
const RR_NAMES = [...new Set(RR.values())].flatMap((name) => [name, name.replace("RR ", "")]);
export const layer3Name = is.oneOf([...new Set([...DTAP_NAMES, ...RR_NAMES])]);

/** LAPDm carries no more (TS 44.006 §5.8.5). */
export const layer3Message = z.array(z.int().min(0).max(0xff)).min(2).max(251);

/** A message of layer 3, or a whole frame of LLC. */
const frame = z.object({ octets: z.array(z.int().min(0).max(0xff)), isLlc: z.boolean() });
/** One that the phone has handed to a relay, which may deliver it by its id. */
export const diverted = frame.extend({ id: z.int(), isUplink: z.boolean() });

export const handsetChanges = z
  .object({
    traits: handsetTraits,
    refuses: z.array(refusal),
    silentAt: layer3Name,
    losesChannel: z.boolean(),
    sends: layer3Message,
    /** What an MME tells it on LTE: a new TMSI, as a mobile identity, and to answer a paging on 2G. */
    tmsi: z.array(z.int().min(0).max(0xff)).length(5),
    isPaged: z.boolean(),
    /** As the first message of a connection. */
    opens: layer3Message,
    /** The names of the messages that go to a relay. */
    diverts: z.array(z.string()),
    delivers: diverted.pick({ id: true, octets: true }),
    /** These two pass no relay. */
    inserts: frame,
    hears: frame,
  })
  .partial();

export type HandsetTraits = z.infer<typeof handsetTraits>;
export type Frame = z.infer<typeof frame>;
export type Diverted = z.infer<typeof diverted>;
export type Refusal = z.infer<typeof refusal>;
