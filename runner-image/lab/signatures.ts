import { z } from "zod";
import * as is from "../../core/lab/resources/values.ts";
import type * as Api from "../api/index.ts";
import { bts } from "../network/bts/signatures.ts";
import { Bsc } from "../network/daemons/bsc.ts";
import { Ggsn } from "../network/daemons/ggsn.ts";
import { Hlr } from "../network/daemons/hlr.ts";
import { Mgw } from "../network/daemons/mgw.ts";
import { Msc } from "../network/daemons/msc.ts";
import { cipher, codecs, osmux } from "../network/daemons/signatures.ts";
import { Stp } from "../network/daemons/stp.ts";
import { euseOptions } from "../network/gsup/signatures.ts";
import { callEnd, pbx } from "../network/pbx/signatures.ts";
import { programOptions } from "../network/programs/signatures.ts";
import { messageName } from "../network/relay/drafts.ts";
import { messageFilter } from "../network/relay/signatures.ts";
import { modem } from "../phones/ofono/signatures.ts";
import { configLines, count, none, text, timeout, wait } from "../test-process/rpc/arguments.ts";
import { question, remoteType, type Signatures } from "../test-process/rpc/remote-type.ts";
import { esme, policy } from "../network/smpp/signatures.ts";
import { speechOptions } from "../phones/speech/signatures.ts";
import { Lab } from "./lab.ts";

const { tuple, strictObject: object } = z;
const bsc = z.instanceof(Bsc, { error: "a BSC" });
const msc = z.instanceof(Msc, { error: "an MSC" });
const mgw = z.instanceof(Mgw);
const stp = z.instanceof(Stp).optional();
const placement = { address: is.ipv4.optional() };
const placed = tuple([object(placement).optional()]);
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
      pbx,
      subscribersOnDemand: z.boolean(),
    })
      .partial()
      .optional(),
  ]),
  hasOwnFiles: question(none),
  offerOf: question(tuple([bts])),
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
  waitForSpeech: tuple([modem, callEnd, speechOptions]),
  call: tuple([modem, modem]),
  radio: tuple([modem]),
  handset: tuple([modem]),
  pbx: none,
  program: tuple([programOptions]),
  euse: tuple([z.instanceof(Hlr, { error: "an HLR" }), euseOptions]),
  smsCentre: tuple([msc]),
  mme: tuple([msc]),
  cbc: tuple([bsc]),
  relay: tuple([bsc.optional()]),
  callAgent: tuple([mgw]),
  leftBehind: question(tuple([wait])),
  poisonFreedMemory: none,
  messages: question(tuple([messageName, object(messageFilter).partial().optional()])),
  waitForMessage: tuple([
    messageName,
    object({ ...timeout, ...messageFilter })
      .partial()
      .optional(),
  ]),
} satisfies Signatures<Omit<Api.Lab, "waitUntil">, Lab>;

export const LAB_TYPES = [remoteType("Lab", Lab, methods)];
