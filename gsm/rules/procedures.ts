// Each procedure that has begun ends as its specification says.
import { isOneOf, type Message } from "../capture/message.ts";
import { MGCP_VERBS } from "../capture/names.ts";
import { type Evidence, meetsOutage, type Rule } from "./rule.ts";
import { type AbisLink, type Dialogue, named } from "./trace.ts";

/** `↑` marks a message towards the core, and `↓` one from it. */
type Label = `${"↑" | "↓"}${Message["name"]}`;

interface Procedure {
  name: string;
  clause: string;
  begins: Label[];
  endsWith: Label[];
}

interface Interface {
  dialogues(evidence: Evidence): Dialogue[];
  isConnection?: boolean;
  /** After one of these an answer can no longer come. */
  closes?: Label[];
  /** With one of these in the dialogue, none need come. */
  excuses?: Label[];
}

/** Longer than any timer that guards a step of these procedures. */
const PATIENCE_S = 45;

/** Each command of MGCP has the same two answers. */
const MGCP_VERB = /^[A-Z]{4} (?=OK|Error)/;

const anyOf = (labels: Label[]): string =>
  [...new Set(labels.map((label) => label.slice(1).replace(MGCP_VERB, "")))].join(" or ");

const labelOf = ({ isUplink, name }: Message): Label => `${isUplink ? "↑" : "↓"}${name}`;

const CLEARING: Label[] = ["↓Disconnect", "↓Release", "↓Release Complete"];

/** The network may have begun to clear a call while the request was on its way (TS 24.008 §5.4.5). */
function clearingCrossedBy(request: Message, earlier: Message[]): Message | undefined {
  const opens = (each: Message): boolean => isOneOf(each, "Setup", "Emergency Setup", "Register");
  const latest = [...earlier, request].findLast(
    (each) => each.key === request.key && (opens(each) || CLEARING.includes(labelOf(each))),
  );
  return latest && !opens(latest) ? latest : undefined;
}

/** From when on a daemon must have been up to answer. After a restart it knows no connection. */
function memoryOf(where: Interface, { messages: [first] }: Dialogue, request: Message): number {
  return (where.isConnection && first ? first : request).at;
}

function rulesFor(where: Interface, procedures: Procedure[]): Rule[] {
  const { closes = [], excuses = [] } = where;
  return procedures.map(({ name, clause, begins, endsWith }) => ({
    name,
    clause,
    summary: `Each ${anyOf(begins)} is followed by ${anyOf(endsWith)}.`,
    *check(evidence) {
      for (const dialogue of where.dialogues(evidence)) {
        const { messages, observedUntil } = dialogue;
        if (messages.some((message) => excuses.includes(labelOf(message)))) continue;
        for (const [index, request] of messages.entries()) {
          if (!begins.includes(labelOf(request))) continue;
          const ends = (message: Message): boolean =>
            endsWith.includes(labelOf(message)) && [request.key, ""].includes(message.key);
          if (messages.some((message, at) => at > index && ends(message))) continue;
          const clearing = clearingCrossedBy(request, messages.slice(0, index));
          if (clearing && ends(clearing)) continue;
          const closing = messages.find((message) => closes.includes(labelOf(message)));
          const due = Math.min(request.at + PATIENCE_S, closing?.at ?? Infinity);
          if (
            due < request.at ||
            due > observedUntil ||
            meetsOutage(evidence, dialogue, memoryOf(where, dialogue, request), due)
          )
            continue;
          yield `On ${dialogue.name}, ${request.name} got no ${anyOf(endsWith)}`;
        }
      }
    },
  }));
}

const procedure = (
  name: string,
  clause: string,
  begins: Label[],
  endsWith: Label[],
): Procedure => ({ name, clause, begins, endsWith });

const confirmed = ({ trace }: Evidence): Dialogue[] =>
  trace.connections.filter((connection) => named(connection, "SCCP Confirm").length > 0);

/** A phone that is lost, switches off or moves to another BSC is owed nothing more here. */
const WITH_PHONE = rulesFor(
  {
    dialogues: confirmed,
    isConnection: true,
    closes: ["↓Clear Command"],
    excuses: ["↑Clear Request", "↑IMSI Detach Indication", "↓BSSMAP Handover Command"],
  },
  [
    procedure(
      "location-updating",
      "TS 24.008 §4.4.4",
      ["↑Location Updating Request"],
      ["↓Location Updating Accept", "↓Location Updating Reject", "↓Authentication Reject"],
    ),
    procedure(
      "service-request",
      "TS 24.008 §4.5.1.1",
      ["↑CM Service Request", "↑CM Re-establishment Request"],
      [
        "↓CM Service Accept",
        "↓CM Service Reject",
        "↓Cipher Mode Command",
        "↓Authentication Reject",
        "↑CM Service Abort",
      ],
    ),
    procedure(
      "resynchronisation",
      "TS 24.008 §4.3.2.6",
      ["↑Authentication Failure"],
      [
        "↓Authentication Request",
        "↓Identity Request",
        "↓Authentication Reject",
        "↓Location Updating Reject",
        "↓CM Service Reject",
      ],
    ),
    procedure(
      "call-setup",
      "TS 24.008 §5.2.1.2",
      ["↑Setup", "↑Emergency Setup"],
      ["↓Call Proceeding", ...CLEARING],
    ),
    procedure(
      "call-connect",
      "TS 24.008 §5.2.2.6",
      ["↑Connect"],
      ["↓Connect Acknowledge", ...CLEARING],
    ),
    procedure(
      "call-disconnect",
      "TS 24.008 §5.4.3",
      ["↑Disconnect"],
      ["↓Release", "↓Release Complete"],
    ),
    procedure(
      "call-hold",
      "TS 24.083 §2.1.2",
      ["↑Hold"],
      ["↓Hold Acknowledge", "↓Hold Reject", ...CLEARING],
    ),
    procedure(
      "call-retrieve",
      "TS 24.083 §2.1.3",
      ["↑Retrieve"],
      ["↓Retrieve Acknowledge", "↓Retrieve Reject", ...CLEARING],
    ),
    procedure(
      "dtmf-start",
      "TS 24.008 §5.5.7.2",
      ["↑Start DTMF"],
      ["↓Start DTMF Acknowledge", "↓Start DTMF Reject", ...CLEARING],
    ),
    procedure(
      "dtmf-stop",
      "TS 24.008 §5.5.7.4",
      ["↑Stop DTMF"],
      ["↓Stop DTMF Acknowledge", ...CLEARING],
    ),
    procedure("sms-control", "TS 24.011 §5.3.1", ["↑CP-DATA"], ["↓CP-ACK", "↓CP-ERROR"]),
    procedure(
      "sms-relay",
      "TS 24.011 §6.3.1",
      ["↑SMS Submit", "↑RP-SMMA"],
      ["↓RP-ACK", "↓RP-ERROR", "↓CP-ERROR"],
    ),
    procedure(
      "supplementary-service",
      "TS 24.010 §2.2",
      ["↑Register"],
      ["↓Facility", "↓Release Complete", "↑Release Complete"],
    ),
  ],
);

/** Two RELEASE messages that cross end the call without an answer (TS 24.008 §5.4.5). */
const callRelease: Rule = {
  name: "call-release",
  clause: "TS 24.008 §5.4.4.1.2",
  summary: "A phone's Release gets a Release Complete, unless it crosses the MSC's Release.",
  check(evidence) {
    const uncrossed = (dialogue: Dialogue): Dialogue => {
      const crossed = dialogue.messages.filter((message) => labelOf(message) === "↓Release");
      const messages = dialogue.messages.filter(
        ({ key }) => !crossed.some((own) => own.key === key),
      );
      return { ...dialogue, messages };
    };
    const where: Interface = {
      dialogues: () => confirmed(evidence).map(uncrossed),
      isConnection: true,
      closes: ["↓Clear Command"],
      excuses: ["↑Clear Request"],
    };
    const rules = rulesFor(where, [procedure("", "", ["↑Release"], ["↓Release Complete"])]);
    return rules.flatMap((rule) => [...rule.check(evidence)]);
  },
};

const WITH_BSC = rulesFor(
  { dialogues: confirmed, isConnection: true, closes: ["↓SCCP Released", "↑SCCP Released"] },
  [
    procedure(
      "assignment",
      "TS 48.008 §3.1.1",
      ["↓Assignment Request"],
      ["↑Assignment Complete", "↑Assignment Failure", "↑Clear Request", "↓Clear Command"],
    ),
    procedure(
      "cipher-mode",
      "TS 48.008 §3.1.14",
      ["↓Cipher Mode Command"],
      ["↑Cipher Mode Complete", "↑Cipher Mode Reject", "↑Clear Request", "↓Clear Command"],
    ),
    procedure(
      "handover-allocation",
      "TS 48.008 §3.1.5.2",
      ["↓Handover Request"],
      ["↑Handover Request Acknowledge", "↑Handover Failure", "↓Clear Command"],
    ),
    procedure(
      "handover-required",
      "TS 48.008 §3.1.5.1",
      ["↑Handover Required"],
      ["↓BSSMAP Handover Command", "↓Handover Required Reject", "↓Clear Command"],
    ),
    procedure(
      "local-switching",
      "TS 48.008 §3.1.33",
      ["↓LCLS Connect Control"],
      ["↑LCLS Connect Control Ack", "↓Clear Command"],
    ),
    procedure("clear", "TS 48.008 §3.1.9.1", ["↓Clear Command"], ["↑Clear Complete"]),
    procedure(
      "connection-release",
      "TS 48.006 §6.2",
      ["↑Clear Complete"],
      ["↓SCCP Released", "↑SCCP Released"],
    ),
  ],
);

const links = (kind: AbisLink["kind"]) => (evidence: Evidence) =>
  evidence.trace.abis.filter((link) => link.kind === kind);
const acknowledged = (
  name: string,
  clause: string,
  request: "Channel Activation" | "RF Channel Release" | "Mode Modify" | "Opstart",
): Procedure => procedure(name, clause, [`↓${request}`], [`↑${request} Ack`]);

const WITH_BTS = [
  ...rulesFor({ dialogues: links("RSL") }, [
    acknowledged("activation-acknowledged", "TS 48.058 §4.1", "Channel Activation"),
    acknowledged("release-acknowledged", "TS 48.058 §4.7", "RF Channel Release"),
    acknowledged("mode-modify", "TS 48.058 §4.2", "Mode Modify"),
  ]),
  ...rulesFor({ dialogues: links("OML") }, [
    acknowledged("opstart", "TS 52.021 §8.9.2", "Opstart"),
  ]),
];

const WITH_HLR = rulesFor(
  { dialogues: ({ trace }) => trace.gsup },
  (
    [
      "Update Location",
      "Send Auth Info",
      "Purge MS",
      "Check IMEI",
      "Insert Subscriber Data",
    ] as const
  ).map((name) => {
    const [way, back] =
      name === "Insert Subscriber Data" ? (["↓", "↑"] as const) : (["↑", "↓"] as const);
    const rule = name.toLowerCase().replaceAll(" ", "-");
    const answers: Label[] = [`${back}${name} Result`, `${back}${name} Error`];
    return procedure(rule, `GSUP, ${name}`, [`${way}${name} Request`], answers);
  }),
);

const WITH_GATEWAY = rulesFor({ dialogues: ({ trace }) => trace.mgcp }, [
  procedure(
    "gateway-command",
    "RFC 3435 §3.5",
    ["↑CRCX", "↑MDCX", "↑DLCX"],
    MGCP_VERBS.flatMap((verb) => [`↓${verb} OK`, `↓${verb} Error`] as const),
  ),
]);

export const PROCEDURE_RULES = [
  ...WITH_PHONE,
  callRelease,
  ...WITH_BSC,
  ...WITH_BTS,
  ...WITH_HLR,
  ...WITH_GATEWAY,
];
