// Each procedure that has begun ends as its specification says.
import { type Evidence, meetsOutage, type Rule } from "./rule.ts";
import { type Dialogue, named, type Signal } from "./trace/signal.ts";

interface Procedure {
  name: string;
  clause: string;
  /** `↑` marks a message towards the core, and `↓` one from it. */
  begins: string[];
  endsWith: string[];
}

interface Interface {
  dialogues(evidence: Evidence): Dialogue[];
  isConnection?: boolean;
  /** After one of these an answer can no longer come. */
  closes?: string[];
  /** With one of these in the dialogue, none need come. */
  excuses?: string[];
}

/** Longer than any timer that guards a step of these procedures. */
const PATIENCE_S = 45;

const labelOf = ({ isUplink, name }: Signal): string => `${isUplink ? "↑" : "↓"}${name}`;

const CLEARING = "↓Disconnect, ↓Release, ↓Release Complete";

/** The network may have begun to clear a call while the request was on its way (TS 24.008 §5.4.5). */
function clearingCrossedBy(request: Signal, earlier: Signal[]): Signal | undefined {
  const opens = ({ name }: Signal): boolean => /^(Setup|Emergency Setup|Register)$/.test(name);
  const latest = [...earlier, request].findLast(
    (each) =>
      each.key === request.key && (opens(each) || CLEARING.split(", ").includes(labelOf(each))),
  );
  return latest && !opens(latest) ? latest : undefined;
}

/** From when on a daemon must have been up to answer. After a restart it knows no connection. */
function memoryOf(where: Interface, { signals: [first] }: Dialogue, request: Signal): number {
  return (where.isConnection && first ? first : request).at;
}

function rulesFor(where: Interface, procedures: Procedure[]): Rule[] {
  const { closes = [], excuses = [] } = where;
  return procedures.map(({ name, clause, begins, endsWith }) => ({
    name,
    clause,
    *check(evidence) {
      for (const dialogue of where.dialogues(evidence)) {
        const { signals, observedUntil } = dialogue;
        if (signals.some((signal) => excuses.includes(labelOf(signal)))) continue;
        for (const [index, request] of signals.entries()) {
          if (!begins.includes(labelOf(request))) continue;
          const ends = (signal: Signal): boolean =>
            endsWith.includes(labelOf(signal)) && [request.key, ""].includes(signal.key);
          if (signals.some((signal, at) => at > index && ends(signal))) continue;
          const clearing = clearingCrossedBy(request, signals.slice(0, index));
          if (clearing && ends(clearing)) continue;
          const closing = signals.find((signal) => closes.includes(labelOf(signal)));
          const due = Math.min(request.at + PATIENCE_S, closing?.at ?? Infinity);
          if (
            due < request.at ||
            due > observedUntil ||
            meetsOutage(evidence, dialogue, memoryOf(where, dialogue, request), due)
          )
            continue;
          const wanted = [...new Set(endsWith.map((label) => label.slice(1)))].join(" or ");
          yield `On ${dialogue.name}, ${request.name} got no ${wanted}`;
        }
      }
    },
  }));
}

const procedure = (name: string, clause: string, begins: string, endsWith: string): Procedure => ({
  name,
  clause,
  begins: begins.split(", "),
  endsWith: endsWith.split(", "),
});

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
      "↑Location Updating Request",
      "↓Location Updating Accept, ↓Location Updating Reject, ↓Authentication Reject",
    ),
    procedure(
      "service-request",
      "TS 24.008 §4.5.1.1",
      "↑CM Service Request, ↑CM Re-establishment Request",
      "↓CM Service Accept, ↓CM Service Reject, ↓Cipher Mode Command, ↓Authentication Reject, ↑CM Service Abort",
    ),
    procedure(
      "resynchronisation",
      "TS 24.008 §4.3.2.6",
      "↑Authentication Failure",
      "↓Authentication Request, ↓Identity Request, ↓Authentication Reject, ↓Location Updating Reject, ↓CM Service Reject",
    ),
    procedure(
      "call-setup",
      "TS 24.008 §5.2.1.2",
      "↑Setup, ↑Emergency Setup",
      `↓Call Proceeding, ${CLEARING}`,
    ),
    procedure(
      "call-connect",
      "TS 24.008 §5.2.2.6",
      "↑Connect",
      `↓Connect Acknowledge, ${CLEARING}`,
    ),
    procedure("call-disconnect", "TS 24.008 §5.4.3", "↑Disconnect", "↓Release, ↓Release Complete"),
    procedure(
      "call-hold",
      "TS 24.083 §2.1.2",
      "↑Hold",
      `↓Hold Acknowledge, ↓Hold Reject, ${CLEARING}`,
    ),
    procedure(
      "call-retrieve",
      "TS 24.083 §2.1.3",
      "↑Retrieve",
      `↓Retrieve Acknowledge, ↓Retrieve Reject, ${CLEARING}`,
    ),
    procedure(
      "dtmf-start",
      "TS 24.008 §5.5.7.2",
      "↑Start DTMF",
      `↓Start DTMF Acknowledge, ↓Start DTMF Reject, ${CLEARING}`,
    ),
    procedure(
      "dtmf-stop",
      "TS 24.008 §5.5.7.4",
      "↑Stop DTMF",
      `↓Stop DTMF Acknowledge, ${CLEARING}`,
    ),
    procedure("sms-control", "TS 24.011 §5.3.1", "↑CP-DATA", "↓CP-ACK, ↓CP-ERROR"),
    procedure(
      "sms-relay",
      "TS 24.011 §6.3.1",
      "↑SMS Submit, ↑RP-SMMA",
      "↓RP-ACK, ↓RP-ERROR, ↓CP-ERROR",
    ),
    procedure(
      "supplementary-service",
      "TS 24.010 §2.2",
      "↑Register",
      "↓Facility, ↓Release Complete, ↑Release Complete",
    ),
  ],
);

/** Two RELEASE messages that cross end the call without an answer (TS 24.008 §5.4.5). */
const callRelease: Rule = {
  name: "call-release",
  clause: "TS 24.008 §5.4.4.1.2",
  check(evidence) {
    const uncrossed = (dialogue: Dialogue): Dialogue => {
      const crossed = dialogue.signals.filter((signal) => labelOf(signal) === "↓Release");
      const signals = dialogue.signals.filter(({ key }) => !crossed.some((own) => own.key === key));
      return { ...dialogue, signals };
    };
    const where = {
      dialogues: () => confirmed(evidence).map(uncrossed),
      isConnection: true,
      closes: ["↓Clear Command"],
      excuses: ["↑Clear Request"],
    };
    const rules = rulesFor(where, [procedure("", "", "↑Release", "↓Release Complete")]);
    return rules.flatMap((rule) => [...rule.check(evidence)]);
  },
};

const WITH_BSC = rulesFor(
  { dialogues: confirmed, isConnection: true, closes: ["↓SCCP Released", "↑SCCP Released"] },
  [
    procedure(
      "assignment",
      "TS 48.008 §3.1.1",
      "↓Assignment Request",
      "↑Assignment Complete, ↑Assignment Failure, ↑Clear Request, ↓Clear Command",
    ),
    procedure(
      "cipher-mode",
      "TS 48.008 §3.1.14",
      "↓Cipher Mode Command",
      "↑Cipher Mode Complete, ↑Cipher Mode Reject, ↑Clear Request, ↓Clear Command",
    ),
    procedure(
      "handover-allocation",
      "TS 48.008 §3.1.5.2",
      "↓Handover Request",
      "↑Handover Request Acknowledge, ↑Handover Failure, ↓Clear Command",
    ),
    procedure(
      "handover-required",
      "TS 48.008 §3.1.5.1",
      "↑Handover Required",
      "↓BSSMAP Handover Command, ↓Handover Required Reject, ↓Clear Command",
    ),
    procedure(
      "local-switching",
      "TS 48.008 §3.1.33",
      "↓LCLS Connect Control",
      "↑LCLS Connect Control Ack, ↓Clear Command",
    ),
    procedure("clear", "TS 48.008 §3.1.9.1", "↓Clear Command", "↑Clear Complete"),
    procedure(
      "connection-release",
      "TS 48.006 §6.2",
      "↑Clear Complete",
      "↓SCCP Released, ↑SCCP Released",
    ),
  ],
);

const links = (kind: string) => (evidence: Evidence) =>
  evidence.trace.abis.filter((link) => link.kind === kind);
const acknowledged = (name: string, clause: string, request: string): Procedure =>
  procedure(name, clause, `↓${request}`, `↑${request} Ack`);

const WITH_BTS = [
  ...rulesFor({ dialogues: links("rsl") }, [
    acknowledged("activation-acknowledged", "TS 48.058 §4.1", "Channel Activation"),
    acknowledged("release-acknowledged", "TS 48.058 §4.7", "RF Channel Release"),
    acknowledged("mode-modify", "TS 48.058 §4.2", "Mode Modify"),
  ]),
  ...rulesFor({ dialogues: links("oml") }, [
    acknowledged("opstart", "TS 52.021 §8.9.2", "Opstart"),
  ]),
];

const WITH_HLR = rulesFor(
  { dialogues: ({ trace }) => trace.gsup },
  [
    ["↑", "Update Location"],
    ["↑", "Send Auth Info"],
    ["↑", "Purge MS"],
    ["↑", "Check IMEI"],
    ["↓", "Insert Subscriber Data"],
  ].map(([way, name = ""]) => {
    const back = `${way === "↑" ? "↓" : "↑"}${name}`;
    const rule = name.toLowerCase().replaceAll(" ", "-");
    return procedure(
      rule,
      `GSUP, ${name}`,
      `${way}${name} Request`,
      `${back} Result, ${back} Error`,
    );
  }),
);

const WITH_GATEWAY = rulesFor({ dialogues: ({ trace }) => trace.mgcp }, [
  procedure("gateway-command", "RFC 3435 §3.5", "↑CRCX, ↑MDCX, ↑DLCX", "↓OK, ↓Error"),
]);

export const PROCEDURE_RULES = [
  ...WITH_PHONE,
  callRelease,
  ...WITH_BSC,
  ...WITH_BTS,
  ...WITH_HLR,
  ...WITH_GATEWAY,
];
