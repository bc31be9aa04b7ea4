import { z } from "zod";
import * as is from "../../../core/lab/resources/values.ts";
import { ELEMENTS } from "../../../gsm/capture/layouts.ts";
import { SGS } from "../../../gsm/capture/names.ts";
import type * as Api from "../../api/index.ts";
import { modem, recipient } from "../../phones/ofono/signatures.ts";
import { count, none, sms, text, wait } from "../../test-process/rpc/arguments.ts";
import { remoteType, type Signatures } from "../../test-process/rpc/remote-type.ts";
import { Mme } from "./mme.ts";

const { tuple, strictObject: object } = z;
const value = z.array(count.max(0xff)).max(0xff).optional();

const methods = {
  connect: none,
  disconnect: none,
  attach: tuple([modem]),
  detach: tuple([modem, object({ staysOn2g: z.boolean().optional() }).optional()]),
  reset: none,
  sendSms: tuple([modem, recipient, text.optional()]),
  waitForSms: tuple([sms, wait]),
  answerPagingWith: tuple([is.oneOf(["accept", "reject", "unreachable"])]),
  fallSilent: tuple([z.boolean().optional()]),
  send: tuple([
    is.oneOf([...SGS.values()]),
    object(Object.fromEntries(ELEMENTS.sgs.items.map(({ name }) => [name, value]))),
  ]),
} satisfies Signatures<Api.Mme, Mme>;

export const SGS_TYPES = [remoteType("Mme", Mme, methods)];
