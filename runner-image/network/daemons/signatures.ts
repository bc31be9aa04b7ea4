import { z } from "zod";
import * as is from "../../../core/lab/resources/values.ts";
import type * as Api from "../../api/index.ts";
import { bts } from "../bts/signatures.ts";
import { contextOptions, modem } from "../../phones/ofono/signatures.ts";
import { element, keepAlive } from "../osmocom/signatures.ts";
import { count, none, text, wait } from "../../test-process/rpc/arguments.ts";
import { pick, question, remoteType, type Signatures } from "../../test-process/rpc/remote-type.ts";
import { pbx } from "../pbx/signatures.ts";
import { Bsc } from "./bsc.ts";
import type { CellController } from "./cells.ts";
import { Core } from "./core.ts";
import { Ggsn } from "./ggsn.ts";
import { Hlr } from "./hlr.ts";
import { Mgw } from "./mgw.ts";
import { Msc } from "./msc.ts";
import { Network } from "./network.ts";
import { PacketNetwork } from "./packet-network.ts";
import { Sgsn } from "./sgsn.ts";
import { Stp } from "./stp.ts";
import type { SubscriberRegister } from "./subscriber.ts";
import type { Switch } from "./switch.ts";

const { tuple, strictObject: object } = z;

export const osmux = is.oneOf(["off", "on", "only"]);
/** The daemons know no later algorithm, and no second half-rate codec. */
export const cipher = is.oneOf(["a5_0", "a5_1", "a5_2", "a5_3", "a5_4"]);
export const codecs = z
  .array(is.oneOf(["fr1", "fr2", "fr3", "hr1", "hr3"]))
  .min(1, { error: "at least one codec" })
  .refine((list) => new Set(list).size === list.length, { error: "each codec only once" });

const subscribers = {
  addSubscriber: tuple([
    modem,
    object({ msisdn: is.msisdn, algorithm: is.authAlgo }).partial().optional(),
  ]),
  deleteSubscriber: tuple([modem]),
} satisfies Signatures<Api.SubscriberRegister, SubscriberRegister>;

const visitors = {
  attachedImsis: question(none),
  isAttached: question(z.array(modem)),
  waitForAttach: tuple([modem, wait]),
  waitForDetach: tuple([modem, wait]),
  waitForReject: tuple([modem, wait]),
  setEncryption: tuple([cipher]),
} satisfies Signatures<Api.VisitorRegister, Switch>;

const cells = {
  addBts: tuple([bts]),
  isBtsConnected: question(tuple([bts])),
  waitForBts: tuple([bts, wait]),
} satisfies Signatures<Api.CellController, CellController>;

const core = {
  ...subscribers,
  ...visitors,
  ...cells,
  attach: z.array(modem),
  waitForRelease: tuple([wait]),
} satisfies Signatures<Api.Network, Network>;

const nitb = {
  ...core,
  start: none,
  stop: none,
  keepAlive,
  isRunning: question(none),
} satisfies Signatures<Api.Nitb, Core>;

const msc = {
  ...element,
  ...visitors,
  setAuthentication: tuple([z.boolean()]),
  setPbx: tuple([pbx]),
  setEmergencyNumber: tuple([is.msisdn]),
  setOsmux: tuple([osmux]),
} satisfies Signatures<Api.Msc, Msc>;

const position = { bts: count, trx: count, timeslot: count, subslot: count };
const traits = { timeslotType: text, state: text, codec: is.codec, cipher: is.cipher };
const reported = { timingAdvance: count, powerDbm: z.number() };
const bsc = {
  ...element,
  ...cells,
  setEncryption: tuple([cipher]),
  setCodecs: tuple([codecs]),
  setOsmux: tuple([osmux]),
  channels: question(none),
  waitForChannel: tuple([object({ ...position, ...traits, ...reported, modem }).partial(), wait]),
  waitForTimeslot: tuple([z.object({ bts: count, trx: count, timeslot: count }), text, wait]),
  handOver: tuple([modem, bts, wait]),
} satisfies Signatures<Api.Bsc, Bsc>;

const hlr = {
  ...element,
  ...subscribers,
  makeSubscribersOnDemand: none,
  numberOf: tuple([modem]),
} satisfies Signatures<Api.Hlr, Hlr>;
const mgw = { ...element, setOsmux: tuple([osmux]) } satisfies Signatures<Api.Mgw, Mgw>;

const sgsn = {
  ...element,
  addBts: tuple([bts]),
  waitForBts: tuple([bts, wait]),
  attach: tuple([modem, wait]),
  isAttached: question(z.array(modem)),
  waitForAttach: tuple([modem, wait]),
  waitForDetach: tuple([modem, wait]),
  waitForReject: tuple([modem, wait]),
  setAuthentication: tuple([z.boolean()]),
  setReadyTimer: tuple([count.min(2).max(11_160)]),
  waitForStandby: tuple([modem, wait]),
  contexts: question(none),
  waitForUplink: tuple([modem, count.min(1), wait]),
} satisfies Signatures<Api.Sgsn, Sgsn>;

const packetCore = {
  ...core,
  activate: tuple([modem, contextOptions]),
} satisfies Signatures<Api.PacketNetwork, PacketNetwork>;

const partsOf = (network: Network): Record<string, unknown> => ({
  ...network.daemons,
  ...pick<Network>("plmn", "smsc", "cells", "programs")(network),
});

/** A subclass comes before its base class. */
export const NETWORK_TYPES = [
  remoteType("PacketNetwork", PacketNetwork, packetCore, (network) => ({
    ...partsOf(network),
    internet: network.daemons.ggsn.internet,
  })),
  remoteType("Network", Network, core, partsOf),
  remoteType("Nitb", Core, nitb, pick("address", "plmn", "smsc")),
  remoteType("Hlr", Hlr, hlr, pick("address")),
  remoteType("Stp", Stp, element, pick("address")),
  remoteType("Mgw", Mgw, mgw, pick("address")),
  remoteType("Msc", Msc, msc, pick("address", "pointCode", "plmn", "smsc")),
  remoteType("Bsc", Bsc, bsc, pick("address", "pointCode")),
  remoteType("Sgsn", Sgsn, sgsn, pick("address")),
  remoteType("Ggsn", Ggsn, element, pick("address")),
];
