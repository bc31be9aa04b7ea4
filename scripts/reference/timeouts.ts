// Each method's timeout, from the constant that the runner uses.
import { BTS_TYPES } from "../../core/lab/resources/bts-types.ts";
import { DEFAULT_WAIT_MS } from "../../core/waiting/until.ts";
import { SIGNAL_MS } from "../../runner-image/host/process/daemon.ts";
import { LEFT_BEHIND_MS } from "../../runner-image/lab/audit/leftovers.ts";
import { GATEWAY_MS } from "../../runner-image/network/relay/call-agent.ts";
import { MESSAGE_MS } from "../../runner-image/network/relay/interception.ts";
import { DRIVERS } from "../../runner-image/network/bts/drivers.ts";
import { ANSWER_MS as CBSP_MS } from "../../runner-image/network/cbsp/cbc.ts";
import { A_LINK_MS, HANDOVER_MS } from "../../runner-image/network/daemons/bsc.ts";
import { RELEASE_MS } from "../../runner-image/network/daemons/core.ts";
import { GB_MS } from "../../runner-image/network/daemons/sgsn.ts";
import { REAL_ATTACH_MS } from "../../runner-image/network/daemons/switch.ts";
import { ANSWER_MS as CONSOLE_MS } from "../../runner-image/network/osmocom/connection.ts";
import { START_MS, WRAPPED_START_MS } from "../../runner-image/network/osmocom/element.ts";
import { DELIVERY_MS } from "../../runner-image/network/gsup/sms-centre.ts";
import { SGS_ANSWER_MS } from "../../runner-image/network/sgs/mme.ts";
import { RESPONSE_MS } from "../../runner-image/network/smpp/esme.ts";
import { WAIT_MS as JOB_MS } from "../../runner-image/packet-data/job.ts";
import { PING_DEFAULTS } from "../../runner-image/packet-data/ping.ts";
import { USSD_MS } from "../../runner-image/phones/ofono/ussd.ts";
import { SCAN_MS } from "../../runner-image/phones/ofono/network-selection.ts";
import { DEACTIVATE_MS } from "../../runner-image/phones/ofono/packet-context.ts";
import { ACTIVATE_MS, DETACH_MS } from "../../runner-image/phones/ofono/packet-service.ts";
import { DEFAULTS as SPEECH } from "../../runner-image/phones/speech/listening.ts";

const s = (ms: number): string => `${ms / 1000} s`;
const oml = BTS_TYPES.map(
  ({ name, driver }) => `${s(DRIVERS[driver].connectTimeoutMs)} for \`${name}\``,
);

const METHODS_BY_TIMEOUT: [timeout: string, methods: string][] = [
  [
    s(DEFAULT_WAIT_MS),
    `Lab.waitUntil Log.waitForLog VisitorRegister.waitForDetach
    VisitorRegister.waitForReject Bsc.waitForChannel Bsc.waitForTimeslot Modem.waitForSms
    Modem.waitForBroadcast Modem.waitForCall Call.waitForState Sgsn.waitForDetach
    Sgsn.waitForReject Sgsn.waitForStandby Sgsn.waitForUplink Esme.waitForAlert
    Esme.waitForReceipt Esme.waitForSms Modem.waitForUssd Euse.ask SmsCentre.waitForSms
    Mme.waitForSms Trunk.waitForHangUp`,
  ],
  [
    `${s(DEFAULT_WAIT_MS)} for a software phone, and ${s(REAL_ATTACH_MS)} for a real modem`,
    "Core.attach VisitorRegister.waitForAttach Sgsn.attach Sgsn.waitForAttach",
  ],
  [`for OML, ${oml.join(", ")}; then ${s(A_LINK_MS)} for the A link`, "CellController.waitForBts"],
  [`${s(START_MS)}, or ${s(WRAPPED_START_MS)} under \`--wrap\``, "Element.start Element.restart"],
  [
    `${s(CONSOLE_MS)} for each answer`,
    "Console.vty Console.vtySession Console.ctrl Console.setCtrl",
  ],
  [`${s(RESPONSE_MS)} for each response`, "Esme.connect Esme.submit Esme.enquireLink"],
  [s(CBSP_MS), "Cbc.write Cbc.warn Cbc.count Cbc.kill Cbc.reset Cbc.keepAlive"],
  [s(START_MS), "Program.start"],
  [s(MESSAGE_MS), "Messages.waitForMessage Interception.wait"],
  [s(GATEWAY_MS), "CallAgent.command RtpPort.waitForPacket"],
  [s(LEFT_BEHIND_MS), "Lab.leftBehind"],
  [`${s(SIGNAL_MS)} for its end`, "Console.signal"],
  [s(HANDOVER_MS), "Bsc.handOver"],
  [s(RELEASE_MS), "Core.waitForRelease"],
  [s(GB_MS), "Sgsn.waitForBts"],
  [s(JOB_MS), "Job.wait Host.run"],
  [`${s(PING_DEFAULTS.timeoutMs)} for each reply`, "Host.ping"],
  [s(USSD_MS), "Modem.ussd Modem.answerUssd"],
  [`${s(DELIVERY_MS)} for each part`, "SmsCentre.sendSms"],
  [s(SGS_ANSWER_MS), "Mme.attach Mme.detach Mme.reset Mme.sendSms"],
  [s(SCAN_MS), "Modem.scan"],
  [`${s(ACTIVATE_MS)} for the activation`, "Modem.activateContext PacketNetwork.activate"],
  [s(DEACTIVATE_MS), "PacketContext.deactivate"],
  [`${s(DETACH_MS)} for the detach`, "Modem.detachPacket"],
  [`${s(SPEECH.timeoutMs)} for the first frame`, "Lab.waitForSpeech"],
];

/** By `Interface.method`. */
export const TIMEOUTS: Record<string, string> = Object.fromEntries(
  METHODS_BY_TIMEOUT.flatMap(([timeout, methods]) =>
    methods.split(/\s+/).map((name) => [name, timeout]),
  ),
);
