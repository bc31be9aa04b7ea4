import { z } from "zod";
import * as is from "../../../core/lab/resources/values.ts";
import type * as Api from "../../api/index.ts";
import { count, none, sms, smsNumber, wait } from "../../test-process/rpc/arguments.ts";
import { pick, question, remoteType, type Signatures } from "../../test-process/rpc/remote-type.ts";
import { Esme } from "./esme.ts";
import { Smsc } from "./smsc.ts";

const { tuple } = z;

export const esme = z.instanceof(Esme, { error: "an ESME" });
export const policy = is.oneOf(["closed", "accept-all"]);

/** The lengths are those of SMPP 3.4, §4.1.1. In a config file, "!" and "#" begin a comment. */
const word = (most: number): z.ZodString =>
  is.matching(
    new RegExp(`^(?![!#])[!-~]{0,${most}}$`),
    `up to ${most} ASCII characters, with no space and no ! or # at the start`,
  );

const esmeMethods = {
  credentials: question(none),
  setSystemId: tuple([word(15)]),
  setPassword: tuple([word(8)]),
  setSmsc: tuple([z.instanceof(Smsc, { error: "an SMSC" })]),
  connect: tuple([is.oneOf(["transmitter", "receiver", "transceiver"]).optional()]),
  enquireLink: none,
  answerWith: tuple([count.max(0xffff_ffff)]),
  waitForAlert: tuple([is.msisdn, wait]),
  disconnect: none,
  submit: tuple([
    sms.extend({ to: smsNumber }),
    z
      .strictObject({
        mode: is.oneOf(["transaction", "store-and-forward"]),
        receipt: z.boolean(),
        waitForResponse: z.boolean(),
        validityMinutes: count.min(1).max(59),
        asPayload: z.boolean(),
      })
      .partial()
      .optional(),
  ]),
  hasReceipt: question(tuple([count])),
  waitForReceipt: tuple([count, wait]),
  hasReceivedSms: question(tuple([sms])),
  waitForSms: tuple([sms, wait]),
} satisfies Signatures<Api.Esme, Esme>;

const smscMethods = {
  setPolicy: tuple([policy]),
  addEsme: tuple([esme]),
} satisfies Signatures<Api.Smsc, Smsc>;

export const SMPP_TYPES = [
  remoteType("Smsc", Smsc, smscMethods),
  remoteType("Esme", Esme, esmeMethods, pick("msisdn")),
];
