import { z } from "zod";
import {
  handsetTraits,
  layer3Message,
  layer3Name,
  refusal,
} from "../../../core/virtual-link/handset.ts";
import { distance, loss, signalLevel } from "../../../core/virtual-link/radio-conditions.ts";
import type * as Api from "../../api/index.ts";
import { bts } from "../../network/bts/signatures.ts";
import { draft } from "../../network/relay/drafts.ts";
import { none } from "../../test-process/rpc/arguments.ts";
import { question, remoteType, type Signatures } from "../../test-process/rpc/remote-type.ts";
import { Handset } from "./handset.ts";
import { Radio } from "./radio.ts";

const methods = {
  setLevel: z.tuple([bts, signalLevel]),
  setDistance: z.tuple([distance]),
  setLoss: z.tuple([loss]),
  lostBlocks: question(none),
} satisfies Signatures<Api.Radio, Radio>;

/** A union would hide what is wrong with it. */
const ownMessage = z.tuple([
  z.unknown().transform((given, context) => {
    const parsed = (Array.isArray(given) ? layer3Message : draft).safeParse(given);
    for (const { message, path } of parsed.error?.issues ?? [])
      context.addIssue({ code: "custom", message, path });
    return parsed.data ?? z.NEVER;
  }),
]);

const handset = {
  equip: z.tuple([handsetTraits]),
  refuse: z.array(refusal),
  fallSilentAt: z.tuple([layer3Name]),
  loseChannel: none,
  send: ownMessage,
  open: ownMessage,
} satisfies Signatures<Api.Handset, Handset>;

export const RADIO_TYPES = [
  remoteType("Radio", Radio, methods),
  remoteType("Handset", Handset, handset),
];
