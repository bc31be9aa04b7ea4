import { z } from "zod";
import * as is from "../../../core/lab/resources/values.ts";
import { MOST_USSD_OCTETS, ussdString } from "../../../gsm/coding/ussd.ts";
import type * as Api from "../../api/index.ts";
import { modem, ussdLine } from "../../phones/ofono/signatures.ts";
import { count, sms, smsNumber, text, wait } from "../../test-process/rpc/arguments.ts";
import { pick, remoteType, type Signatures } from "../../test-process/rpc/remote-type.ts";
import { Euse } from "./euse.ts";
import { SmsCentre } from "./sms-centre.ts";

const { tuple, strictObject: object } = z;

const USSD_TEXT = "a text of 1 to 182 characters of the GSM alphabet, or up to 80 others";
const ussdText = z
  .string({ error: USSD_TEXT })
  .refine((each) => each !== "" && ussdString(each).data.length <= MOST_USSD_OCTETS, USSD_TEXT);
const menu: z.ZodType<Api.UssdMenu> = z.lazy(() =>
  z.union([ussdText, object({ text: ussdText, choices: z.record(ussdLine, menu) })], {
    error: `${USSD_TEXT}; or a menu, with such a text and its choices`,
  }),
);
export const euseOptions = object({
  prefix: is.matching(/^[\d*][\d*#]{0,39}$/, "the start of a USSD code, such as *200").optional(),
}).optional();

const euse = {
  setMenu: tuple([ussdLine, menu]),
  notify: tuple([modem, ussdText]),
  ask: tuple([modem, ussdText, wait]),
} satisfies Signatures<Api.Euse, Euse>;

const centre = {
  sendSms: tuple([modem, text, object({ from: smsNumber.optional() }).optional()]),
  waitForSms: tuple([sms, wait]),
  refuseWith: tuple([count.min(1).max(0x7f).optional()]),
} satisfies Signatures<Api.SmsCentre, SmsCentre>;

export const GSUP_TYPES = [
  remoteType("Euse", Euse, euse),
  remoteType("SmsCentre", SmsCentre, centre, pick("number")),
];
