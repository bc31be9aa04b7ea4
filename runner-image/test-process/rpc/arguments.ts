// The kinds of argument that methods of several concepts take.
import { z } from "zod";
import * as is from "../../../core/lab/resources/values.ts";
import { isSenderName } from "../../host/sms-sender.ts";

const MAX_TIMER_MS = 2 ** 31 - 1;

export const none = z.tuple([]);
export const text = z.string();
export const count = z.int().min(0);
export const duration = z.number().min(0).max(MAX_TIMER_MS);
export const timeout = { timeoutMs: duration.optional() };
export const wait = z.strictObject(timeout).optional();
/** An address in a short message has room for 20 digits (TS 23.040 §9.1.2.5). */
export const smsNumber = is.matching(/^\+?[\d*#]{1,20}$/, "a phone number of up to 20 digits");
const SENDER =
  "a phone number of up to 20 digits, or a name of up to 11 characters of the GSM alphabet";
export const smsSender = z
  .string({ error: SENDER })
  .refine((sender) => smsNumber.safeParse(sender).success || isSenderName(sender), SENDER);
export const sms = z.strictObject({ text, from: smsSender.optional(), to: smsNumber.optional() });
export const configLines = z.array(is.text);
