// Names the messages between phone and network: TS 44.018 §10.4, TS 24.008 §10.4, TS 24.011 §8
// and TS 24.080 §3.4.
import { causeName } from "./causes.ts";
import { bcd, lengthValue, names, type Content } from "./message.ts";

const PROTOCOL = { cc: 3, mm: 5, rr: 6, sms: 9, ss: 11 } as const;

const RR = names(`0d Channel Release; 10 Channel Mode Modify; 12 RR Status; 13 Classmark Enquiry;
  16 Classmark Change; 17 Channel Mode Modify Acknowledge; 21 Paging Request; 22 Paging Request;
  24 Paging Request; 27 Paging Response; 28 Handover Failure; 29 Assignment Complete;
  2b Handover Command; 2c Handover Complete; 2d Physical Information; 2e Assignment Command;
  2f Assignment Failure; 32 Ciphering Mode Complete; 34 GPRS Suspension Request;
  35 Ciphering Mode Command; 38 Application Information;
  3a Immediate Assignment Reject; 3f Immediate Assignment`);
const MM = names(`01 IMSI Detach Indication; 02 Location Updating Accept;
  04 Location Updating Reject; 08 Location Updating Request; 11 Authentication Reject;
  12 Authentication Request; 14 Authentication Response; 18 Identity Request; 19 Identity Response;
  1a TMSI Reallocation Command; 1b TMSI Reallocation Complete; 1c Authentication Failure;
  21 CM Service Accept; 22 CM Service Reject; 23 CM Service Abort; 24 CM Service Request;
  28 CM Re-establishment Request; 29 Abort; 31 MM Status; 32 MM Information`);
const CC = names(`01 Alerting; 02 Call Proceeding; 03 Progress; 05 Setup; 07 Connect;
  08 Call Confirmed; 0e Emergency Setup; 0f Connect Acknowledge; 10 User Information;
  13 Modify Reject; 17 Modify;
  18 Hold; 19 Hold Acknowledge; 1a Hold Reject; 1c Retrieve; 1d Retrieve Acknowledge;
  1e Retrieve Reject; 1f Modify Complete; 25 Disconnect; 2a Release Complete; 2d Release;
  31 Stop DTMF; 32 Stop DTMF Acknowledge; 34 Status Enquiry; 35 Start DTMF;
  36 Start DTMF Acknowledge; 37 Start DTMF Reject; 3a Facility; 3d Status; 3e Notify`);
const SS = names("2a Release Complete; 3a Facility; 3b Register");
const CP = names("01 CP-DATA; 04 CP-ACK; 10 CP-ERROR");
const RP = names(`00 SMS Submit; 01 SMS Deliver; 02 RP-ACK; 03 RP-ACK; 04 RP-ERROR; 05 RP-ERROR;
  06 RP-SMMA`);
const STATUS_REPORT = { name: "SMS Status Report", type: 2 };

export const RR_NAMES = [...new Set(RR.values())];
export const LAYER_3_NAMES = [
  ...new Set([RR, MM, CC, SS, CP, RP].flatMap((table) => [...table.values()])),
  STATUS_REPORT.name,
];

const CAUSE_ELEMENT = 0x08;
const NORMAL_CLEARING = 0x10;

/** Where the mobile identity starts. */
const IDENTITY_AT = new Map([
  ["Location Updating Request", 9],
  ["CM Service Request", 7],
  ["CM Re-establishment Request", 7],
  ["Paging Response", 7],
  ["IMSI Detach Indication", 3],
  ["Identity Response", 2],
  ["Paging Request", 3],
]);

/** Undefined for what a chart leaves out, such as measurements and system information. */
export function describeLayer3(bytes: Buffer): Content | undefined {
  const name = nameOf(bytes);
  if (name === undefined) return undefined;
  const key = bytes.toString("hex");
  const clearing = clearingCause(name, bytes);
  if (clearing === undefined) return { name, key, detail: detailOf(name, bytes) };
  return { name, key, detail: causeName("cc", clearing), abnormal: clearing !== NORMAL_CLEARING };
}

function nameOf(bytes: Buffer): string | undefined {
  const type = bytes.readUInt8(1);
  // The top bits of an MM, CC or SS type are a sequence number.
  const unnumbered = type & 0x3f;
  switch (bytes.readUInt8(0) & 0xf) {
    case PROTOCOL.rr:
      return RR.get(type);
    case PROTOCOL.mm:
      return MM.get(unnumbered);
    case PROTOCOL.cc:
      return CC.get(unnumbered);
    case PROTOCOL.ss:
      return SS.get(unnumbered);
    case PROTOCOL.sms:
      return CP.get(type) === "CP-DATA" ? relayName(bytes) : CP.get(type);
    default:
      return undefined;
  }
}

function relayName(bytes: Buffer): string | undefined {
  const name = RP.get(bytes.readUInt8(3) & 7);
  if (name !== "SMS Deliver") return name;
  // The service centre's address, an empty one and a length come before the TPDU.
  const isReport = ((bytes[8 + (bytes[5] ?? 0)] ?? 0) & 3) === STATUS_REPORT.type;
  return isReport ? STATUS_REPORT.name : name;
}

function detailOf(name: string, bytes: Buffer): string | undefined {
  const identityAt = IDENTITY_AT.get(name);
  if (identityAt !== undefined) return mobileIdentity(lengthValue(bytes, identityAt));
  if (name === "Location Updating Reject" || name === "CM Service Reject") {
    return causeName("mm", bytes.readUInt8(2));
  }
  if (name === "RP-ERROR") return causeName("rp", bytes.readUInt8(6) & 0x7f);
  return undefined;
}

// TS 24.008 §10.5.4.11
function clearingCause(name: string, bytes: Buffer): number | undefined {
  const hasElement = name.startsWith("Release") && bytes[2] === CAUSE_ELEMENT;
  if (name !== "Disconnect" && !hasElement) return undefined;
  return lengthValue(bytes, hasElement ? 3 : 2).readUInt8(1) & 0x7f;
}

// TS 24.008 §10.5.1.4
export function mobileIdentity(bytes: Buffer): string | undefined {
  const type = bytes.readUInt8(0) & 7;
  if (type === 4) return `TMSI ${bytes.toString("hex", 1)}`;
  return type === 0 ? undefined : `${type === 1 ? "IMSI" : "IMEI"} ${bcd(bytes).slice(1)}`;
}
