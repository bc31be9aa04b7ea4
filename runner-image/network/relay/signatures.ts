import { z } from "zod";
import * as is from "../../../core/lab/resources/values.ts";
import { INTERFACE_NAMES } from "../../../gsm/capture/interfaces.ts";
import { ELEMENTS } from "../../../gsm/capture/layouts.ts";
import { ROLES } from "../../../gsm/capture/message.ts";
import { BSSMAP } from "../../../gsm/capture/names.ts";
import type * as Api from "../../api/index.ts";
import { modem } from "../../phones/ofono/signatures.ts";
import { count, duration, none, wait } from "../../test-process/rpc/arguments.ts";
import { pick, question, remoteType, type Signatures } from "../../test-process/rpc/remote-type.ts";
import { CallAgent, RtpPort } from "./call-agent.ts";
import { draft, elements, messageName as name, octet } from "./drafts.ts";
import { Interception } from "./interception.ts";
import { WIRED_LINKS } from "./links.ts";
import { Relay } from "./relay.ts";

const { tuple, strictObject: object } = z;
export const messageFilter = { modem, interface: is.oneOf(INTERFACE_NAMES) };
const from = is.oneOf([...ROLES]);
const which = object({ ...messageFilter, from, skip: count, times: count.min(1) })
  .partial()
  .optional();

const relay = {
  drop: tuple([name, which]),
  delay: tuple([name, duration, which]),
  hold: tuple([name, which]),
  repeat: tuple([name, which]),
  alter: tuple([name, elements, which]),
  answer: tuple([name, draft, which]),
  send: tuple([draft, object(messageFilter).partial().extend({ from })]),
  cut: tuple([is.oneOf([...WIRED_LINKS])]),
  takeMessages: none,
  stop: none,
  start: none,
  setElement: tuple([
    is.oneOf([...BSSMAP.values()]),
    object({
      identifier: octet.refine(
        ELEMENTS.bssmap.hasOwnLength,
        "the identifier of an element with a length",
      ),
      value: z.array(octet).max(0xff),
      ifAbsent: z.boolean().optional(),
    }),
  ]),
} satisfies Signatures<Api.Relay, Relay>;

const interception = {
  wait: tuple([wait]),
  count: question(none),
  release: none,
} satisfies Signatures<Api.Interception, Interception>;

const agent = { command: tuple([draft]), openRtp: none } satisfies Signatures<
  Api.CallAgent,
  CallAgent
>;

const payloadType = count.max(0x7f);
const mediaPort = z.array(octet, { error: "expected a response with a session description" });
const rtp = {
  describe: tuple([payloadType], is.text),
  send: tuple([
    z.object({ elements: z.object({ mediaPort }) }),
    payloadType,
    z.array(octet).max(1400),
  ]),
  waitForPacket: tuple([wait]),
} satisfies Signatures<Api.RtpPort, RtpPort>;

export const RELAY_TYPES = [
  remoteType("Relay", Relay, relay),
  remoteType("Interception", Interception, interception),
  remoteType("CallAgent", CallAgent, agent),
  remoteType("RtpPort", RtpPort, rtp, pick("address", "port")),
];
