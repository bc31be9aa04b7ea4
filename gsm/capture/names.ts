// The one name of each message, in the chart, the rules and the API. Where two protocols have the
// same name, that of RR, BSSMAP or GMM has its protocol before it.
import { MNCC } from "../coding/mncc.ts";
import { inRuns, names } from "../coding/names.ts";

// TS 44.018 §10.4
export const RR = names(`0d RR Channel Release; 10 RR Channel Mode Modify; 12 RR Status;
  13 RR Classmark Enquiry; 16 RR Classmark Change; 17 RR Channel Mode Modify Acknowledge;
  21 RR Paging Request; 22 RR Paging Request; 24 RR Paging Request; 27 RR Paging Response;
  28 RR Handover Failure; 29 RR Assignment Complete; 2b RR Handover Command;
  2c RR Handover Complete; 2d RR Physical Information; 2e RR Assignment Command;
  2f RR Assignment Failure; 32 RR Ciphering Mode Complete; 34 RR GPRS Suspension Request;
  35 RR Ciphering Mode Command; 38 RR Application Information;
  3a RR Immediate Assignment Reject; 3f RR Immediate Assignment`);

// TS 24.008 §10.4
export const MM = names(`01 IMSI Detach Indication; 02 Location Updating Accept;
  04 Location Updating Reject; 08 Location Updating Request; 11 Authentication Reject;
  12 Authentication Request; 14 Authentication Response; 18 Identity Request; 19 Identity Response;
  1a TMSI Reallocation Command; 1b TMSI Reallocation Complete; 1c Authentication Failure;
  21 CM Service Accept; 22 CM Service Reject; 23 CM Service Abort; 24 CM Service Request;
  28 CM Re-establishment Request; 29 Abort; 31 MM Status; 32 MM Information`);
export const CC = names(`01 Alerting; 02 Call Proceeding; 03 Progress; 05 Setup; 07 Connect;
  08 Call Confirmed; 0e Emergency Setup; 0f Connect Acknowledge; 10 User Information;
  13 Modify Reject; 17 Modify; 18 Hold; 19 Hold Acknowledge; 1a Hold Reject; 1c Retrieve;
  1d Retrieve Acknowledge; 1e Retrieve Reject; 1f Modify Complete; 25 Disconnect;
  2a Release Complete; 2d Release; 31 Stop DTMF; 32 Stop DTMF Acknowledge; 34 Status Enquiry;
  35 Start DTMF; 36 Start DTMF Acknowledge; 37 Start DTMF Reject; 3a Facility; 3d Status;
  3e Notify`);
export const GMM = names(`01 Attach Request; 02 Attach Accept; 03 Attach Complete; 04 Attach Reject;
  05 Detach Request; 06 Detach Accept; 08 Routing Area Update Request;
  09 Routing Area Update Accept; 0a Routing Area Update Complete; 0b Routing Area Update Reject;
  10 P-TMSI Reallocation Command; 11 P-TMSI Reallocation Complete;
  12 Authentication and Ciphering Request; 13 Authentication and Ciphering Response;
  14 Authentication and Ciphering Reject; 15 GMM Identity Request; 16 GMM Identity Response;
  1c Authentication and Ciphering Failure; 20 GMM Status; 21 GMM Information`);
export const SM = names(`41 Activate PDP Context Request; 42 Activate PDP Context Accept;
  43 Activate PDP Context Reject; 46 Deactivate PDP Context Request;
  47 Deactivate PDP Context Accept; 55 SM Status`);
// TS 24.080 §3.4
export const SS = names("2a Release Complete; 3a Facility; 3b Register");
// TS 24.011 §8.1.3, §8.2.2
export const CP = names("01 CP-DATA; 04 CP-ACK; 10 CP-ERROR");
export const RP = names(`00 SMS Submit; 01 SMS Deliver; 02 RP-ACK; 03 RP-ACK; 04 RP-ERROR;
  05 RP-ERROR; 06 RP-SMMA`);

// TS 48.058 §9.2, and from 70 on those of ip.access and Osmocom
export const RSL = names(`01 Data Request; 02 Data Indication; 03 Error Indication;
  04 Establish Request; 05 Establish Confirm; 06 Establish Indication; 07 Release Request;
  08 Release Confirm; 09 Release Indication; 11 BCCH Information; 13 Channel Required;
  15 Paging Command; 16 Immediate Assign Command; 1a SACCH Filling; 1c Error Report;
  1d SMS Broadcast Command; 21 Channel Activation; 22 Channel Activation Ack;
  23 Channel Activation Nack; 24 Connection Failure; 25 Deactivate SACCH; 26 Encryption Command;
  27 Handover Detection; 29 Mode Modify; 2a Mode Modify Ack; 2b Mode Modify Nack;
  2e RF Channel Release; 2f MS Power Control; 30 BS Power Control; 33 RF Channel Release Ack;
  70 Create Connection; 71 Create Connection Ack; 72 Create Connection Nack; 73 Modify Connection;
  74 Modify Connection Ack; 75 Modify Connection Nack; 7f ETWS Command`);

// TS 52.021 §9.2
const OML_REQUESTS = names(`41 Set BTS Attributes; 44 Set Radio Carrier Attributes;
  47 Set Channel Attributes; 69 Change Administrative State; 74 Opstart`);
export const OML = new Map([
  ...inRuns(OML_REQUESTS, ["", " Ack", " Nack"]),
  ...names(`10 SW Activated Report; 61 State Changed Event Report; 62 Failure Event Report;
    81 Get Attributes; 82 Get Attributes Response`),
]);

// TS 48.008 §3.2.2.1
export const BSSMAP = names(`01 Assignment Request; 02 Assignment Complete; 03 Assignment Failure;
  10 Handover Request; 11 Handover Required; 12 Handover Request Acknowledge;
  13 BSSMAP Handover Command; 14 BSSMAP Handover Complete; 16 Handover Failure;
  17 Handover Performed; 1a Handover Required Reject; 1b Handover Detect; 20 Clear Command;
  21 Clear Complete; 22 Clear Request; 25 SAPI n Reject; 26 Confusion;
  2b Perform Location Request; 2d Perform Location Response; 2f Common ID; 30 Reset;
  31 Reset Acknowledge; 52 Paging; 53 Cipher Mode Command; 54 Classmark Update;
  55 Cipher Mode Complete; 57 Complete Layer 3 Information; 58 Classmark Request;
  59 Cipher Mode Reject; 74 LCLS Connect Control; 75 LCLS Connect Control Ack;
  76 LCLS Notification`);
// ITU-T Q.713 §2.1
export const SCCP = names(`02 SCCP Confirm; 03 SCCP Refused; 04 SCCP Released;
  05 SCCP Release Complete`);

// RFC 3435 §2.3
export const MGCP_VERBS = ["CRCX", "MDCX", "DLCX", "AUEP", "RQNT", "NTFY", "RSIP"] as const;

export const GSUP = new Map([
  ...inRuns(
    names(`04 Update Location; 08 Send Auth Info; 0c Purge MS; 10 Insert Subscriber Data;
    14 Delete Subscriber Data; 1c Cancel Location; 20 Process SS; 24 MO Forward SM;
    28 MT Forward SM; 2c Ready for SM; 30 Check IMEI; 34 E Prepare Handover;
    38 E Prepare Subsequent Handover; 3c E Send End Signal`),
    [" Request", " Error", " Result"],
  ),
  ...names(`0b Auth Failure Report; 40 E Process Access Signalling Request;
    44 E Forward Access Signalling Request; 47 E Close; 4b E Abort; 4e Routing Error`),
]);

// TS 29.118 §9.2
export const SGS = names(`01 SGsAP-PAGING-REQUEST; 02 SGsAP-PAGING-REJECT; 06 SGsAP-SERVICE-REQUEST;
  07 SGsAP-DOWNLINK-UNITDATA; 08 SGsAP-UPLINK-UNITDATA; 09 SGsAP-LOCATION-UPDATE-REQUEST;
  0a SGsAP-LOCATION-UPDATE-ACCEPT; 0b SGsAP-LOCATION-UPDATE-REJECT;
  0c SGsAP-TMSI-REALLOCATION-COMPLETE; 0d SGsAP-ALERT-REQUEST; 0e SGsAP-ALERT-ACK;
  0f SGsAP-ALERT-REJECT; 10 SGsAP-UE-ACTIVITY-INDICATION; 11 SGsAP-EPS-DETACH-INDICATION;
  12 SGsAP-EPS-DETACH-ACK; 13 SGsAP-IMSI-DETACH-INDICATION; 14 SGsAP-IMSI-DETACH-ACK;
  15 SGsAP-RESET-INDICATION; 16 SGsAP-RESET-ACK; 17 SGsAP-SERVICE-ABORT-REQUEST;
  18 SGsAP-MO-CSFB-INDICATION; 1a SGsAP-MM-INFORMATION-REQUEST; 1b SGsAP-RELEASE-REQUEST;
  1d SGsAP-STATUS; 1f SGsAP-UE-UNREACHABLE`);

// TS 48.018 §11.3.26
export const BSSGP = names("06 Packet Paging; 0b Suspend");

// TS 44.064 §6.4.1
export const LLC = names(`00 LLC NULL; 01 LLC DM; 04 LLC DISC; 06 LLC UA; 07 LLC SABM; 08 LLC FRMR;
  0b LLC XID`);

// TS 29.060 §7.1
export const GTP = inRuns(
  names("10 Create PDP Context; 12 Update PDP Context; 14 Delete PDP Context"),
  [" Request", " Response"],
);

// SMPP 3.4 §5.1.2.1
export const SMPP = names(`01 bind_receiver; 02 bind_transmitter; 04 submit_sm; 05 deliver_sm;
  06 unbind; 09 bind_transceiver; 15 enquire_link; 102 alert_notification; 80000000 generic_nack;
  80000001 bind_receiver_resp; 80000002 bind_transmitter_resp; 80000004 submit_sm_resp;
  80000005 deliver_sm_resp; 80000006 unbind_resp; 80000009 bind_transceiver_resp;
  80000015 enquire_link_resp`);

// TS 48.049 §8.2.2
const CBSP_REQUESTS = names(`01 CBSP Write-Replace; 04 CBSP Kill; 07 CBSP Load Query;
  0a CBSP Message Status Query; 10 CBSP Reset`);
export const CBSP = new Map([
  ...inRuns(CBSP_REQUESTS, ["", " Complete", " Failure"]),
  ...names(`13 CBSP Restart; 14 CBSP Failure; 15 CBSP Error Indication; 16 CBSP Keep-Alive;
    17 CBSP Keep-Alive Complete`),
]);

function namesOf<Tables extends ReadonlyMap<number, string>[]>(
  ...tables: Tables
): (Tables[number] extends ReadonlyMap<number, infer Name> ? Name : never)[];
function namesOf(...tables: ReadonlyMap<number, string>[]): string[] {
  return [...new Set(tables.flatMap((table) => [...table.values()]))];
}

/** Between a phone and its MSC. */
export const DTAP_NAMES = [...namesOf(MM, CC, SS, CP, RP), "SMS Status Report" as const];
/** A BTS makes these itself. */
const RR_OF_THE_BTS = ["RR Paging Request", "RR Physical Information"] as const;

/** A message that is passed on is listed under the interface where a test sees it by default. */
export const MESSAGE_NAMES_BY_INTERFACE = {
  Air: ["Channel Request", "Handover Access", "RR System Information", ...RR_OF_THE_BTS],
  RSL: namesOf(RSL, RR).filter((name) => !RR_OF_THE_BTS.some((own) => own === name)),
  OML: namesOf(OML),
  A: [...namesOf(BSSMAP, SCCP), ...DTAP_NAMES],
  MGCP: MGCP_VERBS.flatMap((verb) => [verb, `${verb} OK`, `${verb} Error`] as const),
  GSUP: namesOf(GSUP),
  Gb: namesOf(BSSGP, LLC, GMM, SM),
  GTP: namesOf(GTP),
  SMPP: namesOf(SMPP),
  CBSP: namesOf(CBSP),
  SGs: namesOf(SGS),
  MNCC: namesOf(MNCC),
} as const;

export type InterfaceName = keyof typeof MESSAGE_NAMES_BY_INTERFACE;
export type MessageName = (typeof MESSAGE_NAMES_BY_INTERFACE)[InterfaceName][number];

export const MESSAGE_NAMES: MessageName[] = Object.values(MESSAGE_NAMES_BY_INTERFACE).flat();
