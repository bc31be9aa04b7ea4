import { z } from "zod";
import { distance, loss, signalLevel } from "../../core/virtual-link/radio-conditions.ts";
import type * as Api from "../api/index.ts";
import { bts } from "../bts/signatures.ts";
import { none } from "../rpc/arguments.ts";
import { question, remoteType, type Signatures } from "../rpc/remote-type.ts";
import { Radio } from "./radio.ts";

const methods = {
  setLevel: z.tuple([bts, signalLevel]),
  setDistance: z.tuple([distance]),
  setLoss: z.tuple([loss]),
  lostBlocks: question(none),
} satisfies Signatures<Api.Radio, Radio>;

export const RADIO_TYPES = [remoteType("Radio", Radio, methods)];
