import { z } from "zod";
import * as is from "../../../core/lab/resources/values.ts";
import type * as Api from "../../api/index.ts";
import { modem } from "../../phones/ofono/signatures.ts";
import { count, none, smsNumber, wait } from "../../test-process/rpc/arguments.ts";
import { pick, question, remoteType, type Signatures } from "../../test-process/rpc/remote-type.ts";
import { Pbx } from "./pbx.ts";
import { Trunk } from "./trunk.ts";

const { tuple, strictObject: object } = z;

export const pbx = z.instanceof(Pbx, { error: "a PBX" });
export const callEnd = z.union([modem, z.instanceof(Trunk)], { error: "a modem or a trunk" });

const pbxMethods = {
  trunk: tuple([
    object({ number: is.msisdn, whenCalled: is.oneOf(["answer", "busy", "ring-out"]) })
      .partial()
      .optional(),
  ]),
  connect: none,
  disconnect: none,
} satisfies Signatures<Api.Pbx, Pbx>;

const trunkMethods = {
  dial: tuple([z.union([modem, smsNumber], { error: "a modem or a phone number" })]),
  hangUp: tuple([count.min(1).max(0x7f).optional()]),
  waitForHangUp: tuple([wait]),
  remoteNumber: question(none),
  tones: question(none),
} satisfies Signatures<Api.Trunk, Trunk>;

export const PBX_TYPES = [
  remoteType("Pbx", Pbx, pbxMethods),
  remoteType("Trunk", Trunk, trunkMethods, pick("number")),
];
