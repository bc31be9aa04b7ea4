// Sound messages that peers have, and that the stock daemons and phones seldom send.
import type { Role } from "../../../gsm/capture/message.ts";
import type {
  Draft,
  Elements,
  InterfaceName,
  MessageName,
} from "../../../runner-image/api/index.ts";

const m = (name: MessageName, elements?: Elements): Draft =>
  elements ? { name, elements } : { name };

/** TS 48.008 §3.2.2.5, TS 48.058 §9.3.26 */
const EQUIPMENT_FAILURE = { cause: 0x20 };
/** TS 24.008 §10.5.3.6 */
const NETWORK_FAILURE = { cause: 17 };
/** TS 24.008 §10.5.4.11 */
const TEMPORARY_FAILURE = { cause: [0xe0, 0xa9] };
const PROTOCOL_ERROR = { rrCause: 0x6f };
const STRANGER = [0x99, 0x10, 0x07, 0x99, 0x99, 0x99, 0x99, 0x99];
const UNKNOWN_TMSI = [0xf4, 0x0b, 0xad, 0xca, 0xfe];
const IMEI = [0x0a, 0x10, 0, 0, 0, 0, 0, 0x01];
const IMEISV = [0x03, 0x10, 0, 0, 0, 0, 0, 0x01, 0xf1];
const CLASSMARK = [0x40, 0x18, 0x02];
const AREA = [0x09, 0xf1, 0x07, 0, 100];
const service = (keyAndType: number, identity: number[]): Elements => ({
  keyAndType,
  classmark2: CLASSMARK,
  identity,
});

/** How its receiver says no to a request. */
const REFUSALS: { [Name in MessageName]?: Draft[] } = {
  "Assignment Request": [m("Assignment Failure", EQUIPMENT_FAILURE)],
  "Cipher Mode Command": [m("Cipher Mode Reject", { cause: 0x40 })],
  "Handover Request": [m("Handover Failure", EQUIPMENT_FAILURE)],
  "Complete Layer 3 Information": [m("SCCP Refused")],
  "Channel Activation": [m("Channel Activation Nack", EQUIPMENT_FAILURE)],
  "Mode Modify": [m("Mode Modify Nack", EQUIPMENT_FAILURE)],
  "Create Connection": [m("Create Connection Nack", EQUIPMENT_FAILURE)],
  "Modify Connection": [m("Modify Connection Nack", EQUIPMENT_FAILURE)],
  "Establish Request": [
    m("Error Indication", { link: 3, rlmCause: 1 }),
    m("Release Indication", { link: 3 }),
  ],
  "RR Assignment Command": [m("RR Assignment Failure", PROTOCOL_ERROR)],
  "RR Handover Command": [m("RR Handover Failure", PROTOCOL_ERROR)],
  "Authentication Request": [
    m("Authentication Failure", { cause: 20 }),
    m("Authentication Failure", { cause: 21, auts: Array<number>(14).fill(1) }),
    m("Authentication Response", { sres: [0, 0, 0, 0] }),
  ],
  "Identity Request": [m("MM Status", { cause: 97 }), m("Identity Response", { identity: [0xf0] })],
  Setup: [m("Release Complete", { cause: [0xe0, 0x91] })],
  "CP-DATA": [m("CP-ERROR", NETWORK_FAILURE)],
  "Authentication and Ciphering Request": [m("GMM Status", { cause: 97 })],
  "Create PDP Context Request": [m("Create PDP Context Response", { cause: 199 })],
  "Delete PDP Context Request": [m("Delete PDP Context Response", { cause: 192 })],
  deliver_sm: [
    m("deliver_sm_resp", { status: [0, 0, 0, 8] }),
    m("generic_nack", { status: [0, 0, 0, 3] }),
  ],
};

/** Most protocols name a refusal after its request. */
export function refusalsOf(
  name: MessageName,
  link: InterfaceName,
  known: readonly MessageName[],
): Draft[] {
  const named = (other: string, elements: Elements): Draft[] =>
    known.filter((each) => each === other).map((each) => m(each, elements));
  if (link === "OML") return named(`${name} Nack`, { cause: 0x1e });
  if (link === "GSUP" && name.endsWith(" Request"))
    return named(name.replace(/Request$/, "Error"), NETWORK_FAILURE);
  if (link === "MGCP")
    return ["403", "500"].flatMap((responseCode) => named(`${name} Error`, { responseCode }));
  return REFUSALS[name] ?? [];
}

/** Values by which a peer says that it has nothing to offer, or wants something unusual. */
export const OTHER_VALUES: { [Name in keyof Elements]?: (string | number | number[])[] } = {
  // RFC 3264 §6, §8.4
  mediaPort: ["0"],
  mediaAddress: ["0.0.0.0"],
  localPort: [[0, 0]],
  localAddress: [[0, 0, 0, 0]],
  identity: [STRANGER, UNKNOWN_TMSI, IMEI],
  calledNumber: [[0x81], [0x81, 0x07, 0x10], [0x91, ...Array<number>(20).fill(0x11)]],
  msisdn: [[0]],
};

/** By the sender: what ends a phone's connection at once. */
export const CLEARINGS: [Role, InterfaceName, Draft, ...Draft[]][] = [
  ["MSC", "A", m("Clear Command", { cause: 0x09 }), m("SCCP Released")],
  ["MSC", "A", m("SCCP Released")],
  ["MSC", "A", m("Reset", EQUIPMENT_FAILURE)],
  ["BSC", "A", m("Clear Request", { cause: 0x01 })],
  ["BSC", "A", m("SCCP Released")],
  ["BSC", "A", m("Reset", EQUIPMENT_FAILURE)],
  ["BTS", "RSL", m("Connection Failure", { cause: 0x01 })],
  ["BTS", "RSL", m("Release Indication")],
];

/** By interface and sender. Those of the sound runs are added to them. */
export const STRAYS: [Role, InterfaceName, Draft[]][] = [
  [
    "BSC",
    "A",
    [
      ...[STRANGER, UNKNOWN_TMSI, IMEI, IMEISV].map((identity) =>
        m("Identity Response", { identity }),
      ),
      ...[0x71, 0x72, 0x74].map((type) => m("CM Service Request", service(type, STRANGER))),
      m("CM Service Request", service(0x71, UNKNOWN_TMSI)),
      m("CM Re-establishment Request", service(0x07, UNKNOWN_TMSI)),
      m("Location Updating Request", {
        keyAndType: 0x70,
        area: AREA,
        classmark1: 0x40,
        identity: STRANGER,
      }),
      m("CM Service Abort"),
      m("MM Status", { cause: 98 }),
      m("Authentication Failure", { cause: 20 }),
      ...(["Hold", "Retrieve", "Stop DTMF", "Status Enquiry", "Emergency Setup"] as const).map(
        (name) => m(name),
      ),
      m("Start DTMF", { keypad: "5" }),
      m("Modify", { bearerCapability: [0xa0] }),
      m("Status", { ...TEMPORARY_FAILURE, callState: 0xc0 }),
      m("RP-SMMA", { reference: 9 }),
      m("RP-ERROR", { reference: 9, cause: 22 }),
      m("CP-ERROR", NETWORK_FAILURE),
      m("Classmark Update", { classmark2: CLASSMARK }),
      m("Assignment Failure", EQUIPMENT_FAILURE),
      m("Cipher Mode Reject", { cause: 0x40 }),
      m("Handover Required", { cause: 0x0c, cells: [1, 0, 100, 0, 2] }),
      m("Handover Failure", EQUIPMENT_FAILURE),
      m("Handover Detect"),
      m("BSSMAP Handover Complete"),
    ],
  ],
  [
    "MSC",
    "A",
    [
      m("Classmark Request"),
      m("Common ID", { imsi: STRANGER }),
      m("BSSMAP Handover Command", { layer3: [0x06, 0x2b, 0, 1, 0x0a, 0x03, 0x5c, 1, 0] }),
      m("Handover Required Reject", EQUIPMENT_FAILURE),
      m("LCLS Connect Control", { lclsControl: 0 }),
      m("Paging", { imsi: STRANGER, cells: [6] }),
      m("Reset Acknowledge"),
    ],
  ],
  [
    "BTS",
    "RSL",
    [
      m("Error Indication", { rlmCause: 8 }),
      ...[0, 3, 5].map((link) => m("Establish Indication", { link })),
      m("Release Confirm"),
      m("Handover Detection", { accessDelay: 0 }),
      m("Mode Modify Ack"),
      m("Error Report", { cause: 0x7f }),
      ...(
        [
          "RR Status",
          "RR Assignment Failure",
          "RR Handover Failure",
          "RR Handover Complete",
        ] as const
      ).map((name) => m(name, PROTOCOL_ERROR)),
      m("RR Classmark Change", { classmark2: CLASSMARK }),
      m("RR Channel Mode Modify Acknowledge"),
    ],
  ],
  [
    "BSC",
    "RSL",
    [
      m("MS Power Control", { msPower: 31 }),
      m("BS Power Control", { bsPower: 15 }),
      m("Release Request", { releaseMode: 1 }),
    ],
  ],
  [
    "HLR",
    "GSUP",
    [
      ...[0, 1].map((cancelType) => m("Cancel Location Request", { cancelType })),
      m("Delete Subscriber Data Request"),
      m("Check IMEI Result", { imeiResult: 1 }),
      m("Purge MS Result"),
      m("Update Location Error", NETWORK_FAILURE),
      m("Process SS Error", { ...NETWORK_FAILURE, sessionId: [0, 0, 0, 1], sessionState: 3 }),
    ],
  ],
  [
    "MSC",
    "GSUP",
    [
      ...[1, 2].map((domain) => m("Purge MS Request", { domain })),
      m("Check IMEI Request", { imei: [7, 0, 1, 0, 0, 0, 0, 0x10] }),
      m("Auth Failure Report"),
      m("Insert Subscriber Data Error", NETWORK_FAILURE),
      m("Cancel Location Result"),
    ],
  ],
  [
    "Phone",
    "Gb",
    [
      ...[STRANGER, IMEISV].map((identity) => m("GMM Identity Response", { identity })),
      m("GMM Status", { cause: 98 }),
      m("SM Status", { cause: 81 }),
      m("Detach Request", { detachType: 9 }),
      ...(
        [
          "Detach Accept",
          "Routing Area Update Complete",
          "P-TMSI Reallocation Complete",
          "Deactivate PDP Context Accept",
        ] as const
      ).map((name) => m(name)),
      ...(["LLC NULL", "LLC XID", "LLC SABM", "LLC DISC"] as const).map((name) =>
        m(name, { sapi: 3 }),
      ),
    ],
  ],
  [
    "GGSN",
    "GTP",
    [
      m("Delete PDP Context Request", { teardown: 1, nsapi: 5 }),
      m("Update PDP Context Request", { nsapi: 5 }),
    ],
  ],
  ["ESME", "SMPP", [m("enquire_link"), m("unbind"), m("generic_nack", { status: [0, 0, 0, 3] })]],
];
