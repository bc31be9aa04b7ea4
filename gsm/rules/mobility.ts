// Who is let in, where they are said to be, and by which identity they are paged.
import { isOneOf, type Message } from "../capture/message.ts";
import type { MessageName } from "../capture/names.ts";
import { decodeLocationArea, describeIdentity } from "../coding/identities.ts";
import { CellSettings, describeArea } from "./cell.ts";
import { compare, type Evidence, meetsOutage, type Rule, settingsAt } from "./rule.ts";
import { type Connection, element, mandatory, named } from "./trace.ts";

const FIRST = "Complete Layer 3 Information";
/** By these the MSC serves a subscriber. */
const SERVICES: MessageName[] = [
  "Location Updating Accept",
  "Call Proceeding",
  "Setup",
  "SMS Deliver",
  "RP-ACK",
];
const WHOLE_CGI = 0;
const BY_LAC = 5;
const EMERGENCY = "Emergency Setup";

/** The connections that a phone began and the MSC served, with what came before the service. */
function* served({
  trace,
}: Evidence): Generator<{ connection: Connection; service: Message; before: Message["name"][] }> {
  for (const connection of trace.connections) {
    const { messages } = connection;
    const index = messages.findIndex((each) => !each.isUplink && isOneOf(each, ...SERVICES));
    const service = messages[index];
    const before = messages.slice(0, index).map(({ name }) => name);
    if (service && before[0] === FIRST && !before.includes(EMERGENCY))
      yield { connection, service, before };
  }
}

const security: Rule = {
  name: "security-before-service",
  clause: "TS 43.020 §3.2, §4.5",
  summary: "The MSC authenticates and ciphers as configured before it serves a phone.",
  *check(evidence) {
    for (const { connection, service, before } of served(evidence)) {
      const root = settingsAt(evidence.switches, connection.msc, service.at);
      if (!root) continue;
      const network = root.child("network");
      const mustCipher = network.text("encryption a5")?.split(" ").includes("0") === false;
      const reusesKeys = (root.child("msc").number("auth-tuple-max-reuse-count") ?? 0) !== 0;
      const mustAuthenticate = network.text("authentication") === "required" && !reusesKeys;
      const subject = `On ${connection.name}, the MSC sent ${service.name}`;
      if (mustAuthenticate && !before.includes("Authentication Response"))
        yield `${subject} without an authentication`;
      if (mustCipher && !before.includes("Cipher Mode Complete"))
        yield `${subject} without ciphering`;
    }
  },
};

const commonId: Rule = {
  name: "common-id",
  clause: "TS 48.008 §3.1.30",
  summary: "The MSC tells the BSC the IMSI of each subscriber that it serves.",
  *check(evidence) {
    for (const { connection } of served(evidence)) {
      if (!connection.subscriber && named(connection, "Clear Command").length > 0)
        yield `On ${connection.name}, the MSC served a subscriber whose IMSI it never told the BSC`;
    }
  },
};

const cipherChoice: Rule = {
  name: "cipher-choice",
  clause: "TS 48.008 §3.1.14.1",
  summary: "The MSC permits only its own ciphers, and the BSC chooses one that both have.",
  restsOnPresence: true,
  *check(evidence) {
    for (const connection of evidence.trace.connections) {
      const [command] = named(connection, "Cipher Mode Command");
      const [complete] = named(connection, "Cipher Mode Complete");
      if (!command || !complete) continue;
      const [permitted = 0] = element(command, "encryption");
      const maskOf = (daemons: Evidence["switches"], point: number): number => {
        const text = settingsAt(daemons, point, command.at)?.child("network").text("encryption a5");
        return text?.split(" ").reduce((mask, each) => mask | (1 << Number(each)), 0) ?? 0xff;
      };
      const [chosen] = element(complete, "chosenCipher");
      const common = permitted & maskOf(evidence.controllers, connection.bsc);
      yield* compare(`the ciphering of ${connection.name}`, {
        "whether the MSC keeps to its ciphers": [
          !(permitted & ~maskOf(evidence.switches, connection.msc)),
          true,
        ],
        "whether the BSC has chosen a common one": [
          chosen !== undefined && (common & (1 << (chosen - 1))) !== 0,
          true,
        ],
      });
    }
  },
};

const servingCell: Rule = {
  name: "serving-cell",
  clause: "TS 48.008 §3.2.1.32",
  summary: "A Complete Layer 3 Information names the cell in which the phone sent its message.",
  *check(evidence) {
    const { abis, connections } = evidence.trace;
    const arrivals = new Map<string, Set<number | undefined>>();
    for (const link of abis) {
      for (const message of named(link, "Establish Indication")) {
        const first = element(message, "layer3").toString("hex");
        arrivals.set(first, (arrivals.get(first) ?? new Set()).add(link.unit));
      }
    }
    for (const connection of connections) {
      const [first] = named(connection, FIRST);
      const root = first && settingsAt(evidence.controllers, connection.bsc, first.at);
      const cell = first && element(first, "cell");
      if (!root || cell?.[0] !== WHOLE_CGI) continue;
      const units = arrivals.get(element(first, "layer3").toString("hex"));
      const [lac, identity] = [cell.readUInt16BE(4), cell.readUInt16BE(6)];
      const fits = (each: CellSettings): boolean =>
        each.lac === lac && each.identity === identity && units?.has(each.unit) === true;
      if (!CellSettings.allIn(root).some(fits))
        yield `The BSC began ${connection.name} with a message that no phone sent in the cell ${lac}-${identity}`;
    }
  },
};

/** The TMSI that a Location Updating Accept gives. */
function tmsiIn({ elements }: Message): string | undefined {
  const identity = describeIdentity(elements.newIdentity);
  return identity?.startsWith("TMSI") ? identity : undefined;
}

const locationAccept: Rule = {
  name: "location-accepted",
  clause: "TS 24.008 §4.4.4.6",
  summary: "A Location Updating Accept has the cell's location area, and a TMSI if configured.",
  restsOnPresence: true,
  *check(evidence) {
    for (const connection of evidence.trace.connections) {
      const [first] = named(connection, FIRST);
      const cell = first && element(first, "cell");
      for (const accept of named(connection, "Location Updating Accept")) {
        const msc = settingsAt(evidence.switches, connection.msc, accept.at)?.child("msc");
        const area = cell?.[0] === WHOLE_CGI ? describeArea(cell.subarray(1)) : undefined;
        yield* compare(`the ${accept.name} on ${connection.name}`, {
          "the location area": [describeArea(mandatory(accept, "area")), area],
          "whether it has a TMSI": [
            tmsiIn(accept) !== undefined,
            msc && !msc.has("no assign-tmsi"),
          ],
        });
      }
    }
  },
};

const pagingIdentity: Rule = {
  name: "paging-identity",
  clause: "TS 48.008 §3.1.10",
  summary: "A Paging has the TMSI and the location area of the last location update.",
  *check(evidence) {
    const { connections, connectionless } = evidence.trace;
    for (const paging of named({ messages: connectionless }, "Paging")) {
      const subscriber = describeIdentity(mandatory(paging, "imsi"));
      const own = connections.filter((each) => each.subscriber === subscriber);
      const update = own.findLast((each) =>
        named(each, "Location Updating Accept").some(({ at }) => at < paging.at),
      );
      const [accept, done] = update
        ? named(update, "Location Updating Accept", "TMSI Reallocation Complete")
        : [];
      if (
        !update ||
        !accept ||
        !done ||
        done.at > paging.at - 1 ||
        meetsOutage(evidence, update, accept.at, paging.at)
      )
        continue;
      const cells = element(paging, "cells");
      // A handover may have told the MSC of another area since.
      const hasMoved = own.some(
        (each) => named(each, "Handover Performed", "Handover Required").length > 0,
      );
      const lac =
        cells[0] === BY_LAC && !hasMoved
          ? decodeLocationArea(element(accept, "area")).lac
          : undefined;
      yield* compare(`the Paging of ${subscriber}`, {
        "the identity": [`TMSI ${element(paging, "tmsi").toString("hex")}`, tmsiIn(accept)],
        "the location area code": [lac && cells.readUInt16BE(1), lac],
      });
    }
  },
};

const freshChallenge: Rule = {
  name: "fresh-challenge",
  clause: "TS 43.020 §3.3.1",
  summary: "The MSC uses no RAND twice, unless it is configured to.",
  restsOnPresence: true,
  *check(evidence) {
    const used = new Set<string>();
    for (const connection of evidence.trace.connections) {
      const requests = named(connection, "Authentication Request");
      const msc = settingsAt(evidence.switches, connection.msc, requests[0]?.at ?? 0)?.child("msc");
      if (
        !msc ||
        msc.number("auth-tuple-max-reuse-count") ||
        msc.number("auth-tuple-reuse-on-error")
      )
        continue;
      for (const rand of new Set(requests.map((each) => element(each, "rand").toString("hex")))) {
        if (used.has(rand)) yield `On ${connection.name}, the MSC used a RAND for the second time`;
        used.add(rand);
      }
    }
  },
};

export const MOBILITY_RULES = [
  security,
  commonId,
  cipherChoice,
  servingCell,
  locationAccept,
  pagingIdentity,
  freshChallenge,
];
