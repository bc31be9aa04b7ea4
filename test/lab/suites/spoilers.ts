// For each rule, a shipped test whose capture it passes, and a change to that which it must notice.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { readPackets } from "../../../gsm/capture/packets.ts";
import { ConfigNode, pointCodeOf } from "../../../gsm/rules/configuration.ts";
import { TraceReader } from "../../../gsm/rules/trace.ts";

/**
 * The least that the runner has after a test, from the test's folder: no link has said a word since
 * its last message. `edit` changes the configurations.
 */
export function evidenceIn(folder, edit = (text) => text) {
  const configured = (program) =>
    readdirSync(folder)
      .filter((name) => name.startsWith(program))
      .map((name) => {
        const text = edit(readFileSync(join(folder, name, `${program}.cfg`), "utf8"));
        const root = ConfigNode.parse(text.split("\n"));
        return {
          name,
          address: name.split("_")[1],
          configurations: [{ from: 0, until: Infinity, root }],
        };
      });
  const [controllers, switches] = [configured("osmo-bsc"), configured("osmo-msc")];
  const reader = new TraceReader((point) => controllers.map(pointCodeOf).includes(point));
  const trace = reader.read(readPackets(readFileSync(join(folder, "capture.pcap"))));
  for (const each of dialoguesOf(trace)) each.observedUntil = each.messages.at(-1)?.at ?? 0;
  return { trace, controllers, switches, outages: [] };
}

/** As if the network had stayed up until every answer was overdue. */
export function outwait({ trace }) {
  for (const dialogue of dialoguesOf(trace)) dialogue.observedUntil += 100;
}

const dialoguesOf = ({ abis, connections, gsup, mgcp }) => [
  ...abis,
  ...connections,
  ...gsup,
  ...mgcp,
];
const messagesOf = (trace, name) =>
  [...dialoguesOf(trace).flatMap(({ messages }) => messages), ...trace.connectionless].filter(
    (message) => message.name === name,
  );

const configured = (pattern, text) => ({ edit: (config) => config.replace(pattern, text) });
const without = (pattern) => ({
  change(trace) {
    for (const each of dialoguesOf(trace))
      each.messages = each.messages.filter(({ name }) => !pattern.test(name));
  },
});
const changed = (name, change) => ({ change: (trace) => messagesOf(trace, name).forEach(change) });
const element = (name, part, change) =>
  changed(name, ({ elements }) => elements[part] && change(elements[part]));

const OTHER_AREA = configured(/location_area_code \d+/g, "location_area_code 999");
const OTHER_BSIC = configured(/base_station_id_code \d+/g, "base_station_id_code 9");
const OTHER_CARRIER = configured(/^ {3}arfcn \d+/gm, "   arfcn 777");

export const SPOILERS = {
  "services:virtual/at_once.ts": {
    "system-information-1": OTHER_CARRIER,
    "system-information-2": configured("emergency call allowed 0", "emergency call allowed 1"),
    "system-information-3": configured("bs-pa-mfrms 2", "bs-pa-mfrms 3"),
    "system-information-4": OTHER_AREA,
    "system-information-6": configured("DCS1800", "PCS1900"),
    "system-information-complete": without(/SACCH Filling/),
    "broadcast-on-air": element("BCCH Information", "broadcast", (bytes) => (bytes[4] ^= 1)),
    "bts-attributes": OTHER_BSIC,
    "carrier-attributes": OTHER_CARRIER,
    "channel-attributes": configured(/TCH\/F/g, "TCH/H"),
    "objects-started": without(/^Opstart$/),
    "channel-activation": OTHER_BSIC,
    "immediate-assignment": without(/Channel Required/),
    "channel-change": without(/^Channel Activation$/),
    "channel-release": without(/Deactivate SACCH/),
    "channel-taken-once": without(/^RF Channel Release$/),
    "paging-group": element("Paging Command", "pagingGroup", (bytes) => (bytes[0] ^= 1)),
    "paging-repetition": changed("Paging Command", (message) => (message.at += 10)),
    "key-from-hlr": without(/Send Auth Info Result/),
    "key-to-bts": element("Encryption Command", "encryption", (bytes) => (bytes[1] ^= 1)),
    "sms-passed-on": changed("SMS Submit", ({ bytes }) => {
      const addressAt = 10 + bytes[6];
      bytes[addressAt + 2 + Math.ceil(bytes[addressAt] / 2)] ^= 1;
    }),
    "location-updating": without(/Location Updating Accept/),
    "service-request": without(/CM Service Accept|Cipher Mode Command/),
    "call-setup": without(/Call Proceeding|Disconnect|^Release/),
    "call-connect": without(/Connect Acknowledge|Disconnect|^Release/),
    "call-disconnect": without(/^Release/),
    "call-release": without(/Release Complete/),
    "sms-control": without(/CP-ACK/),
    "sms-relay": without(/RP-ACK/),
    "supplementary-service": without(/Facility|Release Complete/),
    assignment: without(/Assignment Complete|Clear/),
    "cipher-mode": without(/Cipher Mode Complete|Clear/),
    clear: without(/Clear Complete/),
    "connection-release": without(/SCCP Released/),
    "activation-acknowledged": without(/Channel Activation Ack/),
    "release-acknowledged": without(/RF Channel Release Ack/),
    opstart: without(/Opstart Ack/),
    "update-location": without(/Update Location Result/),
    "send-auth-info": without(/Send Auth Info Result/),
    "insert-subscriber-data": without(/Insert Subscriber Data Result/),
    "gateway-command": without(/ OK$/),
    "no-protocol-error": changed("Opstart Ack", (message) => (message.name = "Opstart Nack")),
    "security-before-service": without(/Authentication Response/),
    "common-id": {
      change: ({ connections }) => connections.forEach((each) => delete each.subscriber),
    },
    "cipher-choice": configured("encryption a5 1", "encryption a5 3"),
    "serving-cell": OTHER_AREA,
    "location-accepted": configured("assign-tmsi", "no assign-tmsi"),
    "paging-identity": element("Paging", "tmsi", (bytes) => (bytes[0] ^= 1)),
    "fresh-challenge": changed("Authentication Request", ({ bytes }) => bytes.fill(0, 3)),
    "assignment-complete": configured("codec-list fr1", "codec-list fr2"),
    "clearing-cause": {
      change(trace) {
        without(/^Disconnect$/).change(trace);
        changed("Release", ({ elements }) => delete elements.cause).change(trace);
      },
    },
  },
  "services:virtual/hold_and_tones.ts": {
    "call-hold": without(/Hold Reject|Disconnect|^Release/),
    "dtmf-start": without(/DTMF Reject|Disconnect|^Release/),
  },
  "phones:virtual/odd_call_messages.ts": {
    "call-retrieve": without(/Retrieve Reject|Disconnect|^Release/),
    "dtmf-stop": without(/DTMF Acknowledge|Disconnect|^Release/),
  },
  "services:virtual/rejected_service.ts": {
    "reject-cause": changed("Location Updating Reject", ({ bytes }) => (bytes[2] ^= 1)),
  },
  "interworking:trx/handover.ts": {
    "handover-context": element("Handover Request", "classmark2", (bytes) => (bytes[0] ^= 1)),
  },
  "phones:virtual/half_rate_only.ts": {
    "amr-modes": element("Channel Activation", "multiRate", (bytes) => (bytes[1] = 0x01)),
  },
  "phones:virtual/usim.ts": {
    resynchronisation: without(/Authentication Request|Identity Request/),
    "check-imei": without(/Check IMEI Result/),
    "purge-ms": changed("Check IMEI Request", (message) => (message.name = "Purge MS Request")),
  },
  "phones:virtual/codecs.ts": {
    "bearer-capability": element("Assignment Request", "channelType", (bytes) => (bytes[2] = 0x01)),
  },
  "cells:virtual/two_bands.ts": {
    "neighbour-lists": configured("neighbor-list add arfcn 37", "neighbor-list add arfcn 38"),
  },
  "cells:virtual/full_cell.ts": { "mode-modify": without(/Mode Modify Ack/) },
  "interworking:trx/two_bscs.ts": {
    "handover-allocation": unanswered("Assignment Request", "Handover Request"),
    "handover-required": without(/Handover Required Reject|Clear Command/),
    "local-switching": unanswered("Assignment Request", "LCLS Connect Control"),
  },
};

function unanswered(sent, name) {
  return {
    change(trace) {
      for (const message of messagesOf(trace, sent)) message.name = name;
      without(/Disconnect|^Release|Clear Command/).change(trace);
    },
  };
}
