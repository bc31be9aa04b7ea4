import { z } from "zod";
import * as is from "../../../core/lab/resources/values.ts";
import type * as Api from "../../api/index.ts";
import { element, keepAlive, vtyAndLog } from "../osmocom/signatures.ts";
import { configLines, count, none } from "../../test-process/rpc/arguments.ts";
import { pick, question, remoteType, type Signatures } from "../../test-process/rpc/remote-type.ts";
import { Bts } from "./bts.ts";
import { Pcu } from "./pcu.ts";

export const bts = z.instanceof(Bts, { error: "a BTS" });

const methods = {
  ...vtyAndLog,
  addConfig: configLines,
  describe: question(none),
  setHopping: z.tuple([count.max(63)]),
  setTrxCount: z.tuple([count.min(1)]),
  setTimeslot: z.tuple([count, count, is.channelCombination]),
  start: none,
  stop: none,
  keepAlive,
  isRunning: question(none),
  pcu: none,
} satisfies Signatures<Api.Bts, Bts>;

const pcu = { ...element, isBtsReady: question(none) } satisfies Signatures<Api.Pcu, Pcu>;

export const BTS_TYPES = [
  remoteType("Bts", Bts, methods, pick("label", "type", "band", "address", "ciphers")),
  remoteType("Pcu", Pcu, pcu, pick("address")),
];
