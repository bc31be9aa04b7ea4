// What the virtual lab offers beside ofono, on the same D-Bus: the things that a software phone
// knows and a real modem would not tell. Each phone is the object at its ofono path. A method
// takes one string and returns one, both JSON, so that a field can be added without a new version.
import { z } from "zod";
import { cipher, codec } from "../lab/resources/values.ts";
import { handsetChanges } from "./handset.ts";
import { radioConditionsSchema } from "./radio-conditions.ts";

export const PHONE_SERVICE = "dev.gsmlab.VirtualLab";
export const PHONE_INTERFACE = "dev.gsmlab.Phone1";

const count = z.int().min(0);

export const PHONE_METHODS = {
  /** The phone's call in progress. Its counts begin with the call. */
  Speech: {
    /** Asks about a speaker's frames from `first` up to, but not including, `end`. */
    request: z.object({ imsi: z.string(), first: count, end: count }).partial(),
    reply: z
      .object({
        codec: codec.optional(),
        cipher,
        /** Also the number of its next frame. */
        sent: count,
        /** Whole frames, by their speaker's IMSI. */
        heard: z.record(z.string(), count),
        heardInRange: count,
        damaged: count,
        /** Absent until a whole frame from `first` on has come. */
        damagedSinceFirst: count.optional(),
        misordered: count,
        repeated: count,
        /** What the virtual lab cannot do in this call. */
        limits: z.object({ speech: z.string(), sms: z.string() }).partial().optional(),
      })
      .nullable(),
  },
  /** The PDP context that was activated last. ofono learns neither its address nor its packets. */
  Context: {
    request: z.object({}),
    reply: z
      .object({
        /** Takes an IP packet in each UDP datagram, and answers whoever has last sent one. */
        port: count,
        ipv4: z.ipv4().optional(),
        linkLocal: z.ipv6().optional(),
      })
      .nullable(),
  },
  /** Changes the conditions that it names, until the caller leaves the bus. */
  Radio: { request: radioConditionsSchema.partial(), reply: z.object({ lostBlocks: count }) },
  /** So does this. */
  Handset: { request: handsetChanges, reply: z.object({}) },
};

/** Signals carry strings. */
export const PHONE_SIGNALS = {
  /** A line. */
  logged: "Logged",
  /** A service, and the reason. */
  troubled: "Troubled",
  /** What the phone has been asked for, and the virtual lab cannot do. */
  limited: "Limited",
  /** For the report: what has stood in for what. */
  noted: "Noted",
  /** A message for a relay, in JSON. */
  diverted: "Diverted",
} as const;

export type PhoneMethod = keyof typeof PHONE_METHODS;
export type PhoneRequest<M extends PhoneMethod> = z.infer<(typeof PHONE_METHODS)[M]["request"]>;
export type PhoneReply<M extends PhoneMethod> = z.infer<(typeof PHONE_METHODS)[M]["reply"]>;
export type SpeechState = NonNullable<PhoneReply<"Speech">>;
export type SpeechCounts = Omit<SpeechState, "codec" | "cipher" | "limits">;
export type TroubledService =
  "registration" | "call" | "handover" | "sms" | "ussd" | "attach" | "context" | "data";
