// The objects and methods that a test process can reach. The compiler checks each table against
// the public interface and against the runner's class.
import { z } from "zod";
import * as is from "../../core/resources/values.ts";
import type * as Api from "../api/index.ts";
import { Bts } from "../bts/bts.ts";
import { Bsc } from "../network/bsc.ts";
import type { CellController } from "../network/cells.ts";
import { Core } from "../network/core.ts";
import { Hlr } from "../network/hlr.ts";
import { Lab } from "../network/lab.ts";
import { Mgw } from "../network/mgw.ts";
import { Msc } from "../network/msc.ts";
import { Network } from "../network/network.ts";
import { Stp } from "../network/stp.ts";
import type { SubscriberRegister } from "../network/subscriber.ts";
import type { Switch } from "../network/switch.ts";
import { Call, callState } from "../ofono/call.ts";
import { Modem } from "../ofono/modem.ts";
import type { Element } from "../osmocom/element.ts";
import { TestReport } from "../report/test-report.ts";
import { Esme } from "../smpp/esme.ts";
import { Smsc } from "../smpp/smsc.ts";
import { remoteType, type RemoteType, type Signatures } from "./remote-type.ts";

const MAX_TIMER_MS = 2 ** 31 - 1;
const { tuple, strictObject: object } = z;
const none = tuple([]);
const text = z.string();
const count = z.int().min(0);
const duration = z.number().min(0).max(MAX_TIMER_MS);
const timeout = { timeoutMs: duration.optional() };
const wait = object(timeout).optional();
const modem = z.instanceof(Modem);
const bts = z.instanceof(Bts);
const esme = z.instanceof(Esme);
const mgw = z.instanceof(Mgw);
const stp = z.instanceof(Stp).optional();
const number = is.matching(/^\+?[\d*#]{1,40}$/, "a modem or a phone number");
const party = z.union([modem, number], { error: "a modem or a phone number" });
const plmn = object({
  mcc: is.matching(/^\d{3}$/, "3 digits"),
  mnc: is.matching(/^\d{2,3}$/, "2 or 3 digits"),
}).optional();
const sms = object({ text, from: number.optional(), to: number.optional() });
const osmux = is.oneOf(["off", "on", "only"]);
const policy = is.oneOf(["closed", "accept-all"]);
const codecs = z.array(is.codec).min(1);
const placement = { address: is.ipv4.optional() };
const placed = tuple([object(placement).optional()]);
const traits = tuple([z.record(text, z.unknown()).optional()]);
const word = (most: number): z.ZodString =>
  is.matching(new RegExp(`^[!-~]{0,${most}}$`), `up to ${most} characters without a space`);

const element = {
  start: none,
  stop: none,
  isRunning: none,
  pid: none,
  vty: z.array(text),
  ctrl: tuple([text]),
  logMark: none,
  grepLog: tuple([text, count.optional()]),
  waitForLog: tuple([text, object({ ...timeout, mark: count.optional() }).optional()]),
} satisfies Signatures<Api.Element, Element>;

const subscribers = {
  addSubscriber: tuple([
    modem,
    object({ msisdn: is.msisdn, algorithm: is.authAlgo }).partial().optional(),
  ]),
  deleteSubscriber: tuple([modem]),
} satisfies Signatures<Api.SubscriberRegister, SubscriberRegister>;

const visitors = {
  attachedImsis: none,
  isAttached: z.array(modem),
  waitForAttach: tuple([modem, wait]),
  waitForDetach: tuple([modem, wait]),
  waitForReject: tuple([modem, wait]),
  setEncryption: tuple([is.cipher]),
} satisfies Signatures<Api.VisitorRegister, Switch>;

const cells = {
  addBts: tuple([bts]),
  isBtsConnected: tuple([bts]),
  waitForBts: tuple([bts, wait]),
} satisfies Signatures<Api.CellController, CellController>;

const core = { ...subscribers, ...visitors, ...cells, attach: z.array(modem) };

const lab = {
  startNetwork: tuple([
    object({
      bts: z.array(bts).min(1),
      encryption: is.cipher,
      authentication: z.boolean(),
      codecs,
      osmux,
      smppPolicy: policy,
      esmes: z.array(esme),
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
  bts: traits,
  modem: traits,
  modems: tuple([count.optional()]),
  address: none,
  esme: none,
  msisdn: none,
} satisfies Signatures<Api.Lab, Lab>;

const msc = {
  ...element,
  ...visitors,
  setAuthentication: tuple([z.boolean()]),
  setEmergencyNumber: tuple([is.msisdn]),
  setOsmux: tuple([osmux]),
} satisfies Signatures<Api.Msc, Msc>;

const position = { bts: count, trx: count, timeslot: count, subslot: count };
const bsc = {
  ...element,
  ...cells,
  setEncryption: tuple([is.cipher]),
  setCodecs: tuple([codecs]),
  setOsmux: tuple([osmux]),
  channels: none,
  waitForChannel: tuple([
    object({
      ...position,
      modem,
      timeslotType: text,
      state: text,
      codec: is.codec,
      cipher: is.cipher,
    }).partial(),
    wait,
  ]),
  handOver: tuple([modem, bts, wait]),
} satisfies Signatures<Api.Bsc, Bsc>;

const baseStation = {
  describe: none,
  setTrxCount: tuple([count.min(1)]),
  setTimeslot: tuple([count, count, is.channelCombination]),
  start: none,
  stop: none,
  isRunning: none,
} satisfies Signatures<Api.Bts, Bts>;

const phone = {
  imsi: none,
  msisdn: none,
  ki: none,
  setKi: tuple([is.hex128]),
  info: none,
  connect: tuple([plmn]),
  disconnect: none,
  scan: none,
  selectNetwork: tuple([plmn]),
  registration: none,
  isRegistered: tuple([plmn]),
  // The bus disconnects a client that sends it a NUL.
  sendSms: tuple([party, is.matching(/^[^\0]*$/, "text without NUL").optional()]),
  hasReceivedSms: tuple([sms]),
  waitForSms: tuple([sms, wait]),
  ussd: tuple([is.text]),
  dial: tuple([party]),
  waitForCall: tuple([
    object({ ...timeout, from: party, state: callState })
      .partial()
      .optional(),
  ]),
  calls: none,
  emergencyNumbers: none,
} satisfies Signatures<Api.Modem, Modem>;

const call = {
  state: none,
  remoteNumber: none,
  answer: none,
  hangUp: none,
  waitForState: tuple([callState, wait]),
  remainsActive: tuple([duration]),
} satisfies Signatures<Api.Call, Call>;

const smppClient = {
  credentials: none,
  setSystemId: tuple([word(15)]),
  setPassword: tuple([word(16)]),
  setSmsc: tuple([z.instanceof(Smsc)]),
  connect: none,
  disconnect: none,
  submit: tuple([
    sms.extend({ to: number }),
    object({
      mode: is.oneOf(["transaction", "store-and-forward"]),
      receipt: z.boolean(),
      waitForResponse: z.boolean(),
    })
      .partial()
      .optional(),
  ]),
  hasReceipt: tuple([count]),
  waitForReceipt: tuple([count, wait]),
} satisfies Signatures<Api.Esme, Esme>;

const report = {
  beginStep: tuple([text]),
  endStep: tuple([count, is.oneOf(["passed", "failed"])]),
  kpi: tuple([text, z.union([z.number(), text])]),
  setOutput: tuple([text]),
  prompt: tuple([text]),
  fail: tuple([text, text, text.optional()]),
} satisfies Partial<Signatures<TestReport, TestReport>>;

function pick<T>(...names: (keyof T)[]): (instance: T) => Record<string, unknown> {
  return (instance) => Object.fromEntries(names.map((name) => [name, instance[name]]));
}

/** A subclass comes before its base class. */
export const REMOTE_TYPES: RemoteType[] = [
  remoteType("Lab", Lab, lab),
  remoteType("Report", TestReport, report),
  remoteType("Network", Network, core satisfies Signatures<Api.Network, Network>, (network) => ({
    ...network.daemons,
    ...pick<Network>("plmn", "smsc", "cells")(network),
  })),
  remoteType(
    "Nitb",
    Core,
    { ...core, start: none, isRunning: none } satisfies Signatures<Api.Nitb, Core>,
    pick("address", "plmn", "smsc"),
  ),
  remoteType("Hlr", Hlr, { ...element, ...subscribers }, pick("address")),
  remoteType("Stp", Stp, element, pick("address")),
  remoteType("Mgw", Mgw, { ...element, setOsmux: tuple([osmux]) }, pick("address")),
  remoteType("Msc", Msc, msc, pick("address", "plmn", "smsc")),
  remoteType("Bsc", Bsc, bsc, pick("address")),
  remoteType("Bts", Bts, baseStation, pick("label", "type", "band", "address", "ciphers")),
  remoteType("Modem", Modem, phone, pick("label", "features")),
  remoteType("Call", Call, call),
  remoteType("Smsc", Smsc, { setPolicy: tuple([policy]), addEsme: tuple([esme]) }),
  remoteType("Esme", Esme, smppClient, pick("msisdn")),
];
