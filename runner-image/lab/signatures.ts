import { z } from "zod";
import * as is from "../../core/lab/resources/values.ts";
import { MESSAGE_NAMES } from "../../gsm/rules/trace/listing.ts";
import type * as Api from "../api/index.ts";
import { bts } from "../network/bts/signatures.ts";
import { Bsc } from "../network/daemons/bsc.ts";
import { Ggsn } from "../network/daemons/ggsn.ts";
import { Hlr } from "../network/daemons/hlr.ts";
import { Mgw } from "../network/daemons/mgw.ts";
import { Msc } from "../network/daemons/msc.ts";
import { cipher, codecs, osmux } from "../network/daemons/signatures.ts";
import { Stp } from "../network/daemons/stp.ts";
import { modem } from "../phones/ofono/signatures.ts";
import { configLines, count, none, text, timeout } from "../test-process/rpc/arguments.ts";
import { question, remoteType, type Signatures } from "../test-process/rpc/remote-type.ts";
import { esme, policy } from "../network/smpp/signatures.ts";
import { speechOptions } from "../phones/speech/signatures.ts";
import { Lab } from "./lab.ts";

const { tuple, strictObject: object } = z;
const bsc = z.instanceof(Bsc, { error: "a BSC" });
const mgw = z.instanceof(Mgw);
const stp = z.instanceof(Stp).optional();
const placement = { address: is.ipv4.optional() };
const placed = tuple([object(placement).optional()]);
const messageName = is.oneOf(MESSAGE_NAMES);
const traits = tuple([z.record(text, z.unknown()).optional()]);

const methods = {
  startNetwork: tuple([
    object({
      bts: z.array(bts).min(1),
      encryption: cipher,
      authentication: z.boolean(),
      codecs,
      osmux,
      smppPolicy: policy,
      esmes: z.array(esme),
      config: object({ msc: configLines, bsc: configLines, hlr: configLines }).partial(),
      packetData: z.boolean(),
    })
      .partial()
      .optional(),
  ]),
  nitb: placed,
  hlr: placed,
  stp: placed,
  mgw: placed,
  msc: tuple([object({ ...placement, hlr: z.instanceof(Hlr), mgw, stp })]),
  bsc: tuple([object({ ...placement, msc: z.instanceof(Msc), mgw: mgw.optional(), stp })]),
  ggsn: placed,
  sgsn: tuple([object({ ...placement, hlr: z.instanceof(Hlr), ggsn: z.instanceof(Ggsn) })]),
  internet: none,
  bts: traits,
  modem: traits,
  modems: tuple([count.optional()]),
  address: none,
  esme: none,
  msisdn: none,
  waitForSpeech: tuple([modem, modem, speechOptions]),
  call: tuple([modem, modem]),
  radio: tuple([modem]),
  handset: tuple([modem]),
  cbc: tuple([bsc]),
  relay: tuple([bsc]),
  messages: question(tuple([messageName, object({ modem }).partial().optional()])),
  waitForMessage: tuple([
    messageName,
    object({ ...timeout, modem })
      .partial()
      .optional(),
  ]),
} satisfies Signatures<Omit<Api.Lab, "waitUntil">, Lab>;

export const LAB_TYPES = [remoteType("Lab", Lab, methods)];
