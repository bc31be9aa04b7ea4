// The named elements of each protocol. An element's value is without its identifier and length.
import { type Layout, layout } from "../coding/layout.ts";
import type { MessageName } from "./names.ts";

/** What follows the message type. */
const layer3 = <Text extends string>(text: Text) => layout(text, { hasSingleOctets: true });

const TO_A_CHANNEL =
  "62=cellChannels:16 63=mode:1 72=mobileAllocation 7d=timingAdvance:1 03=multiRate";
const FIRST_MESSAGE = layer3("keyAndType:1 classmark2 identity");
const REJECT = layer3("cause:1");
const CALL_REJECT = layer3("cause");
/** The optional elements of call control and of supplementary services. */
export const CALL_ELEMENTS = layer3(`04=bearerCapability 08=cause 1c=facility 1e=progress
  2c=keypad:1 34=signal:1 40=codecs 5c=callingNumber 5e=calledNumber 7e=userToUser`);
const NETWORK_NAME = layer3(
  "43=fullName 45=shortName 46=zone:1 47=timeAndZone:7 49=daylightSaving",
);
const SHORT_MESSAGE = layer3("length:1 rpType:1 reference:1 originator destination tpdu");

// TS 44.018 §9.1, TS 24.008 §9, TS 24.011 §7
export const LAYER_3_ELEMENTS = {
  "RR Assignment Command": layer3(`description:3 powerCommand:1 ${TO_A_CHANNEL}`),
  "RR Assignment Complete": layer3("rrCause:1"),
  "RR Assignment Failure": layer3("rrCause:1"),
  "RR Channel Mode Modify": layer3("description:3 mode:1"),
  "RR Channel Release": layer3("rrCause:1"),
  "RR Ciphering Mode Command": layer3("cipherMode:1"),
  "RR Ciphering Mode Complete": layer3("17=identity"),
  "RR Classmark Change": layer3("classmark2 20=classmark3"),
  "RR Handover Command": layer3(
    `cell:2 description:3 handoverReference:1 powerCommand:1 ${TO_A_CHANNEL}`,
  ),
  "RR Handover Complete": layer3("rrCause:1"),
  "RR Handover Failure": layer3("rrCause:1"),
  "RR Immediate Assignment": layer3(
    "modes:1 description:3 requestReference:3 timingAdvance:1 mobileAllocation",
  ),
  "RR Immediate Assignment Reject": layer3("modes:1 requestReference:3 waitIndication:1"),
  "RR Paging Request": layer3("modes:1 identity 17=secondIdentity"),
  "RR Paging Response": FIRST_MESSAGE,
  "RR Physical Information": layer3("timingAdvance:1"),
  "RR Status": layer3("rrCause:1"),
  "Location Updating Request": layer3("keyAndType:1 area:5 classmark1:1 identity 33=classmark2"),
  "Location Updating Accept": layer3("area:5 17=newIdentity"),
  "Location Updating Reject": REJECT,
  "TMSI Reallocation Command": layer3("area:5 newIdentity"),
  "IMSI Detach Indication": layer3("classmark1:1 identity"),
  "Authentication Request": layer3("keySequence:1 rand:16 20=autn"),
  "Authentication Response": layer3("sres:4 21=moreOfRes"),
  "Authentication Failure": layer3("cause:1 22=auts"),
  "Identity Request": layer3("identityType:1"),
  "Identity Response": layer3("identity"),
  "CM Service Request": FIRST_MESSAGE,
  "CM Re-establishment Request": FIRST_MESSAGE,
  "CM Service Reject": REJECT,
  Abort: REJECT,
  "MM Status": REJECT,
  "MM Information": NETWORK_NAME,
  Disconnect: CALL_REJECT,
  "Hold Reject": CALL_REJECT,
  "Retrieve Reject": CALL_REJECT,
  "Start DTMF Reject": CALL_REJECT,
  Modify: layer3("bearerCapability"),
  "Modify Complete": layer3("bearerCapability"),
  "Modify Reject": layer3("bearerCapability cause"),
  Status: layer3("cause callState:1"),
  Facility: layer3("facility"),
  Notify: layer3("notification:1"),
  Progress: layer3("progress"),
  "User Information": layer3("userToUser"),
  "CP-DATA": layer3("rpdu"),
  "CP-ERROR": REJECT,
  "SMS Submit": SHORT_MESSAGE,
  "SMS Deliver": SHORT_MESSAGE,
  "SMS Status Report": SHORT_MESSAGE,
  "RP-ACK": layer3("length:1 rpType:1 reference:1 41=tpdu"),
  "RP-ERROR": layer3("length:1 rpType:1 reference:1 cause 41=tpdu"),
  "RP-SMMA": layer3("length:1 rpType:1 reference:1"),
  "Attach Request": layer3(
    "networkCapability keyAndType:1 drx:2 identity routingArea:6 radioAccess",
  ),
  "Attach Accept": layer3(`result:1 updateTimer:1 radioPriority:1 routingArea:6 19=signature:3
    17=readyTimer:1 18=newIdentity 25=cause:1`),
  "Attach Reject": REJECT,
  "Routing Area Update Request": layer3("keyAndType:1 routingArea:6 radioAccess"),
  "Routing Area Update Accept": layer3(`result:1 updateTimer:1 routingArea:6 19=signature:3
    17=readyTimer:1 18=newIdentity 25=cause:1`),
  "Routing Area Update Reject": REJECT,
  "Detach Request": layer3("detachType:1 25=cause:1"),
  "GMM Identity Request": layer3("identityType:1"),
  "GMM Identity Response": layer3("identity"),
  "GMM Information": NETWORK_NAME,
  "GMM Status": REJECT,
  "Activate PDP Context Request": layer3("nsapi:1 sapi:1 qos pdpAddress 28=apn"),
  "Activate PDP Context Accept": layer3("sapi:1 qos radioPriority:1 2b=pdpAddress"),
  "Activate PDP Context Reject": REJECT,
  "Deactivate PDP Context Request": REJECT,
  "SM Status": REJECT,
} satisfies { [Name in MessageName]?: unknown };
/** Types 2 and 3 of the Paging Request. */
export const PAGING_OF_SEVERAL = layer3("modes:1 tmsi:4 secondTmsi:4");

export const ELEMENTS = {
  // TS 48.058 §9.3, and from f0 on those of ip.access
  rsl: layout(`01=channel:1 02=link:1 03=activationType:1 04=bsPower:1 05=identification 06=mode
    07=encryption 08=frameNumber:2 09=handoverReference:1 0a=layer1:2 0b=layer3:long 0c=identity
    0d=msPower:1 0e=pagingGroup:1 0f=pagingLoad:2 11=accessDelay:1 13=requestReference:3
    14=releaseMode:1 16=rlmCause 17=startingTime:2 18=timingAdvance:1 1a=cause
    1b=measurementNumber:1 1c=messageType:1 1e=informationType:1 24=smscbMessage 27=broadcast
    28=channelNeeded:1 29=commandType:1 2b=immediateAssignment 2e=smscbChannel:1 36=multiRate
    f0=remoteAddress:4 f1=remotePort:2 f2=payloadType:1 f3=localPort:2 f4=speechMode:1
    f5=localAddress:4 f8=connectionId:2 fc=secondPayloadType:1`),
  // TS 52.021 §9.4, and the global cell identity of ip.access
  oml: layout(`objectClass:1 instance:3 04=administrativeState:1 05=arfcns:long
    07=availability:long 08=bcchArfcn:2 09=bsic:1 0a=airTimer:1 0b=loadPeriod:1 0c=loadThreshold:1
    0d=combination:1 0e=failureCriterion:long 15=hsn:1 18=intave:1 19=interferenceLevels:6 1b=maio:1
    1f=maxTimingAdvance:1 22=cause:1 23=ny1:1 24=operationalState:1 25=overloadPeriod:long
    2a=rachBusyThreshold:1 2b=rachAveragingSlots:2 2d=powerReduction:1 33=t200:7
    40=trainingSequence:1 99=globalIdentity:long`),
  // TS 48.008 §3.2.2, and from f0 on those of Osmocom
  bssmap: layout(`01=circuit:2 04=cause 05=cell 08=imsi 09=tmsi 0a=encryption 0b=channelType
    12=classmark2 13=classmark3 15=rrCause:1 17=layer3 19=downlinkDtx:1 1a=cells
    1b=responseRequest:0 1d=classmark1:1 21=chosenChannel:1 23=cipherResponseMode:1
    24=channelNeeded:1 2c=chosenCipher:1 2d=circuitPool:1 31=currentChannel:1 40=speechVersion:1
    7c=transportAddress 7d=codecList 7e=chosenCodec 7f=callId:4 83=kc128:16 85=redirectAttempt:0
    8a=lclsConfiguration:1 8b=lclsControl:1 8c=lclsNoCorrelation:0 8d=lclsStatus:1
    8e=lclsBreakRequest:0 8f=csfb:0 95=lastLtePlmn:3 f0=osmuxSupport:0 f1=osmuxCircuit:1`),
  gsup: layout(`01=imsi 02=cause 03=authTuple 05=pdpInfo 06=cancelType 08=msisdn
    0a=messageClass 20=rand 26=auts 28=domain 30=sessionId 31=sessionState 35=ssInfo 40=reference
    41=destination 42=originator 43=tpdu 44=rpCause 45=moreMessages 46=alertReason 50=imei
    51=imeiResult 60=sourceName 61=destinationName 62=accessMessage`),
  // TS 29.118 §9.3, in an order that suits each message
  sgs: layout(`01=imsi 09=mmeName 02=vlrName 0a=updateType 20=service 03=tmsi 0f=rejectCause 04=area
    0e=newIdentity 08=cause 10=epsDetachType 11=detachType 16=layer3 17=mmInformation
    1b=erroneousMessage 1c=callingNumber 15=imeisv 23=trackingArea 24=lteCell 25=emmMode`),
  // TS 48.018 §11.3
  bssgp: layout("0d=imsi 0e=llc 1b=routingArea 1f=tlli 20=tmsi", { format: "either" }),
  // TS 44.064 §6.2, §6.3: the lower half of the address, and whether it is a response
  llc: layout("sapi:1 response:1 information:rest"),
  // TS 29.060 §7.7
  gtp: layout(
    `01=cause:1 02=imsi:8 03=routingArea:6 08=reordering:1 0e=recovery:1 0f=selectionMode:1
    10=dataTeid:4 11=controlTeid:4 13=teardown:1 14=nsapi:1 1a=charging:2 7f=chargingId:4
    80=pdpAddress 83=apn 85=gsnAddress 86=msisdn 87=qos`,
    { format: "long" },
  ),
  // SMPP 3.4 §4
  smpp: layout("status:4 sequence:4"),
  smppBind: layout("status:4 sequence:4 systemId:text password:text systemType:text"),
  smppMessage: layout(`status:4 sequence:4 serviceType:text sourceType:2 source:text
  destinationType:2 destination:text esmClass:1 protocol:1 priority:1 deliveryTime:text
  validity:text registeredDelivery:1 replaces:1 coding:1 defaultMessage:1 shortMessage`),
  // TS 48.049 §8.2
  cbsp: layout(`01=content:83 02=oldSerial:2 03=newSerial:2 04=cells:long 05=category:1 06=period:2
    07=times:2 08=completed:long 09=failures:long 0a=loads:long 0b=cause:1 0c=coding:1 0d=recovery:1
    0e=messageIdentifier:2 0f=emergency:1 10=warningType:2 11=security:50 12=channel:1 13=pages:1
    16=broadcastType:1 17=warningPeriod:1 18=keepAlivePeriod:1`),
};

/** RFC 3435 §3.2.2, by the letter that begins the line. */
export const MGCP_PARAMETERS = {
  C: "callId",
  I: "connectionId",
  L: "options",
  M: "mode",
  Z: "endpoint",
} as const;

/** The session description of an MGCP message, and two values in it (RFC 4566 §5.7, §5.14). */
export const SDP_PARTS = {
  sdp: /(?<=\n\r?\n)[^]+/,
  mediaAddress: /(?<=^c=IN IP[46] )\S+/m,
  mediaPort: /(?<=^m=audio )\d+/m,
};

type NamesOf<Each> = Each extends Layout<infer Name> ? Name : never;
export type ElementName =
  | NamesOf<(typeof LAYER_3_ELEMENTS)[keyof typeof LAYER_3_ELEMENTS]>
  | NamesOf<(typeof ELEMENTS)[keyof typeof ELEMENTS] | typeof CALL_ELEMENTS>
  | NamesOf<typeof PAGING_OF_SEVERAL>
  | (typeof MGCP_PARAMETERS)[keyof typeof MGCP_PARAMETERS]
  | keyof typeof SDP_PARTS
  | "responseCode"
  | "transactionAndProtocol"
  | "accessByte";

export type AnyLayout = Pick<Layout<ElementName>, "read" | "edit" | "check" | "items">;
