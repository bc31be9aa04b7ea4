import { z } from "zod";
import * as is from "../../../core/lab/resources/values.ts";
import type * as Api from "../../api/index.ts";
import { duration, none, sms, smsNumber, timeout, wait } from "../../test-process/rpc/arguments.ts";
import { pick, question, remoteType, type Signatures } from "../../test-process/rpc/remote-type.ts";
import { host, iperf3Options } from "../../packet-data/signatures.ts";
import { Call, callState } from "./call.ts";
import { Modem } from "./modem.ts";
import { PacketContext } from "./packet-context.ts";

const { tuple, strictObject: object } = z;

export const modem = z.instanceof(Modem, { error: "a modem" });
export const party = z.union(
  [modem, is.matching(/^\+?[\d*#]{1,40}$/, "a modem or a phone number")],
  {
    error: "a modem or a phone number",
  },
);
export const recipient = z.union([modem, smsNumber], { error: "a modem or a phone number" });
export const ussdLine = is.matching(/^[^\p{Cc}\p{Cs}"]{1,182}$/u, "a line of 1 to 182 characters");
const plmn = object({
  mcc: is.matching(/^\d{3}$/, "3 digits"),
  mnc: is.matching(/^\d{2,3}$/, "2 or 3 digits"),
}).optional();

const credential = is.matching(/^[ !#-~]{0,63}$/, "up to 63 ASCII characters, without a quote");
export const contextOptions = object({
  ...timeout,
  apn: is.matching(/^(?=.{1,63}$)[a-z\d-]+(\.[a-z\d-]+)*$/i, "an APN such as internet"),
  protocol: is.oneOf(["ip", "ipv6", "dual"]),
  user: credential,
  password: credential,
})
  .partial()
  .optional();

const modemMethods = {
  imsi: question(none),
  msisdn: question(none),
  ki: question(none),
  setKi: tuple([is.hex128]),
  info: question(none),
  connect: tuple([plmn]),
  disconnect: none,
  scan: question(none),
  selectNetwork: tuple([plmn]),
  registration: question(none),
  isRegistered: question(tuple([plmn])),
  // The bus disconnects a client that sends it a NUL, or half of a surrogate pair.
  sendSms: tuple([
    recipient,
    is.matching(/^[^\0\p{Cs}]*$/u, "text without NUL").optional(),
    object({ statusReport: z.boolean().optional() }).optional(),
  ]),
  listenToBroadcasts: tuple([z.array(z.int().min(0).max(999))]),
  waitForBroadcast: tuple([z.string(), wait]),
  hasReceivedSms: question(tuple([sms])),
  receivedSms: question(none),
  waitForSms: tuple([sms, wait]),
  ussd: tuple([ussdLine]),
  answerUssd: tuple([ussdLine]),
  cancelUssd: none,
  waitForUssd: tuple([wait]),
  dial: tuple([party]),
  waitForCall: tuple([
    object({ ...timeout, from: party, state: callState })
      .partial()
      .optional(),
  ]),
  calls: question(none),
  emergencyNumbers: question(none),
  attachPacket: tuple([object({ roaming: z.boolean().optional() }).optional()]),
  detachPacket: none,
  isPacketAttached: question(none),
  activateContext: tuple([contextOptions]),
} satisfies Signatures<Api.Modem, Modem>;

const callMethods = {
  state: question(none),
  remoteNumber: question(none),
  answer: none,
  hangUp: none,
  hold: none,
  retrieve: none,
  sendTones: tuple([
    is.matching(/^[\d*#A-D]{1,20}$/, "up to 20 of the keys 0 to 9, *, # and A to D"),
  ]),
  waitForState: tuple([callState, wait]),
  remainsActive: tuple([duration]),
} satisfies Signatures<Api.Call, Call>;

const contextMethods = {
  ...host,
  isActive: question(none),
  iperf3: tuple([iperf3Options]),
  deactivate: none,
} satisfies Signatures<Api.PacketContext, PacketContext>;

export const MODEM_TYPES = [
  remoteType("PacketContext", PacketContext, contextMethods, pick("path", "apn")),
  remoteType("Modem", Modem, modemMethods, pick("label", "features", "path")),
  remoteType("Call", Call, callMethods),
];
