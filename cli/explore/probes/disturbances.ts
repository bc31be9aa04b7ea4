// At each message of each procedure: all that can happen to it, or at its moment.
import type { Role } from "../../../gsm/capture/message.ts";
import { BSSMAP, CC, CP, GMM, MESSAGE_NAMES, MM, RP, RR, SM } from "../../../gsm/capture/names.ts";
import { canCarry, FRAMINGS } from "../../../gsm/compose/framings.ts";
import { taggedElementsOf } from "../../../gsm/compose/messages.ts";
import type { Draft, InterfaceName } from "../../../runner-image/api/index.ts";
import type { KnownProcedure, Learnt } from "../learning.ts";
import { literal, type Probe, RUNS, shorterLists } from "../probe.ts";
import { type Chance, chunks, shuffled } from "../random.ts";
import { CLEARINGS, OTHER_VALUES, refusalsOf, STRAYS } from "./repertoire.ts";

/** Of one name from one sender in a procedure. Later ones are much like these. */
const MOST_OCCURRENCES = 4;
const STRAYS_AT_ONCE = 8;
const PER_TEST = 12;
/** Longer than most timers that wait for an answer, and shorter than all. */
const DELAYS_MS = [11_000, 1500];
/** Each is there only to carry another, which has its own turn. */
const CARRIERS = /^(Data (Request|Indication)|Immediate Assign Command|CP-DATA)$/;
/** No sound peer leaves these out. */
const MANDATORY =
  /^(channel|link|imsi|layer3|llc|tlli|endpoint|responseCode|informationType|immediateAssignment)$/;
const DAEMON_OF: { [Each in Role]?: string } = {
  ...{ BTS: "bts", BSC: "bsc", MSC: "msc", HLR: "hlr", SGSN: "sgsn", GGSN: "ggsn" },
  ...{ "BSC's MGW": "bscMgw", "MSC's MGW": "mgw", Phone: "pcu" },
};
const MEANWHILE = {
  isCalled: "is called",
  getsSms: "gets an SMS",
  calls: "makes a call",
  sendsSms: "sends an SMS",
  usesUssd: "uses USSD",
  switchesOff: "switches off",
  losesChannel: "loses the channel",
  isBarred: "is barred in the HLR for a moment",
};
const PROTOCOLS = [[MM], [CC], [CP, RP], [RR], [BSSMAP], [GMM], [SM]].map(
  (tables) => new Set<string>(tables.flatMap((table) => [...table.values()])),
);
const ORDINALS = ["first", "second", "third", "fourth"];

interface Moment {
  procedure: KnownProcedure;
  message: Learnt;
  skip: number;
  /** Of the whole procedure. */
  group: string;
  packages: string[];
  /** An earlier procedure has this message too, and mostly in the same state. */
  isFamiliar?: boolean;
}

interface Deed {
  kind: string;
  prior: number;
  /** `%` stands for the message. */
  title: string;
  /** The relay's method, with its arguments between the name and the selection. */
  order: [method: string, ...given: unknown[]];
  /** The source of what happens while the message is held. */
  meanwhile?(): string;
  /** For each message of that name. */
  isLasting?: boolean;
  smaller?(): Deed[];
}

export function packagesIn(messages: readonly Learnt[]): string[] {
  const daemons = messages.flatMap(({ from, to, interface: link }) => [
    ...[from, to].flatMap(({ role }) => DAEMON_OF[role] ?? []),
    ...(link === "A" ? ["stp"] : []),
  ]);
  return [...new Set(daemons.map((name) => `osmo-${name === "bscMgw" ? "mgw" : name}`))];
}

/** The A interface has a phone's messages too, and nearer to the daemon that acts on them. */
function isOfInterest({ name, interface: link }: Learnt): boolean {
  return canCarry(link, name) && !CARRIERS.test(name) && !(link === "RSL" && canCarry("A", name));
}

function momentsOf(procedure: KnownProcedure): Moment[] {
  const counts = new Map<string, number>();
  const [group, packages] = [literal(procedure.needs), packagesIn(procedure.messages)];
  return procedure.messages.filter(isOfInterest).flatMap((message) => {
    const key = `${message.name} ${message.interface} ${message.from.role}`;
    const skip = counts.get(key) ?? 0;
    counts.set(key, skip + 1);
    return skip < MOST_OCCURRENCES ? { procedure, message, skip, group, packages } : [];
  });
}

function toTheMessage({ message, skip }: Moment): Deed[] {
  const { name, elements, interface: link } = message;
  const isFixed = name.startsWith("SCCP") || !(link in FRAMINGS);
  const tagged = isFixed ? [] : taggedElementsOf(name);
  const optional = Object.keys(elements).filter(
    (each) =>
      (tagged.includes(each) || (!isFixed && each.startsWith("0x"))) && !MANDATORY.test(each),
  );
  const without = (names: string[]): Deed => ({
    ...{ kind: "omit", prior: 1, title: `% lacks its ${names.join(", ")}` },
    order: ["alter", Object.fromEntries(names.map((each) => [each, false]))],
  });
  const values = Object.entries(OTHER_VALUES).filter(
    ([element]) =>
      !isFixed && element in elements && (link !== "RSL") === !element.startsWith("local"),
  );
  return [
    { kind: "lose", prior: 2, title: "% is lost", order: ["drop"] },
    ...(skip === 0
      ? [
          {
            kind: "silence",
            prior: 1.5,
            title: "% is lost, and so is each later one",
            order: ["drop"],
            isLasting: true,
          } satisfies Deed,
        ]
      : []),
    ...DELAYS_MS.map((ms): Deed => ({
      kind: `delay ${ms}`,
      prior: 1.2,
      title: `% comes ${ms / 1000} s late`,
      order: ["delay", ms],
    })),
    { kind: "repeat", prior: 1.5, title: "% comes twice", order: ["repeat"] },
    ...refusalsOf(name, link, MESSAGE_NAMES)
      .filter((reply) => canCarry(link, reply.name) && link in FRAMINGS)
      .map((reply): Deed => ({
        kind: "refuse",
        prior: 2.5,
        title: `% is answered with ${reply.name}`,
        order: ["answer", reply],
      })),
    ...optional.map((each) => without([each])),
    ...values.flatMap(([element, others = []]) =>
      others.map((value): Deed => ({
        kind: `other ${element}`,
        prior: 1.5,
        title: `% has the ${element} ${literal(value)}`,
        order: ["alter", { [element]: value }],
      })),
    ),
  ];
}

function sending(from: Role, link: InterfaceName, drafts: Draft[], kind: string): Deed {
  return {
    ...{ kind, prior: 1.5, order: ["hold"] },
    title: `just before %, the ${from} sends ${drafts.map(({ name }) => name).join(", ")}`,
    meanwhile: () =>
      `send(scene, ${literal({ from, interface: link })}, ${drafts.map(literal).join(", ")})`,
    smaller: () => shorterLists(drafts).map((fewer) => sending(from, link, fewer, kind)),
  };
}

/** A message of the same protocol reaches the state machine that is waiting. */
function areKin(one: string, other: string): boolean {
  return PROTOCOLS.some((names) => names.has(one) && names.has(other));
}

function atItsMoment(moment: Moment, strays: Strays, chance: Chance): Deed[] {
  const { message, procedure, skip } = moment;
  const { from, to, interface: link } = message;
  const meanwhile = (kind: string, prior: number, title: string, then: string): Deed => ({
    kind,
    prior,
    title: `just before %, ${title}`,
    order: ["hold"],
    meanwhile: () => then,
  });
  const isOfPhone =
    !["Gb", "GTP"].includes(link) && !procedure.messages.some((each) => each.interface === "OML");
  const phones =
    procedure.messages.some(({ name }) => name === "Paging") || link === "MGCP"
      ? ["alice", "bob"]
      : ["alice"];
  const peers = [from, to].flatMap(({ role }) => DAEMON_OF[role] ?? []);
  const question = `${procedure.name} ${message.name} ${skip}`;
  const all = shuffled(strays.get(`${link} ${from.role}`) ?? [], chance, question);
  return [
    ...(isOfPhone
      ? CLEARINGS.map(([sender, where, draft, ...more]) => ({
          ...sending(sender, where, [draft, ...more], `clear ${sender} ${draft.name}`),
          prior: draft.name.startsWith("Clear") ? 2.2 : 0.7,
        }))
      : []),
    meanwhile("cut", 1, `${link} is cut for 3 s`, `cut(scene, ${literal(link)})`),
    ...peers.map((daemon) =>
      meanwhile(
        `restart ${daemon}`,
        0.5,
        `the daemon ${daemon} is restarted`,
        `restart(scene, ${literal(daemon)})`,
      ),
    ),
    ...(isOfPhone || link === "Gb" ? phones : []).flatMap((phone) =>
      Object.entries(MEANWHILE).map(([deed, words]) =>
        // The phone is idle while it is paged, and so can do most.
        meanwhile(
          deed,
          message.name === "Paging" ? 2.5 : link === "A" ? 0.7 : 0.3,
          `${phone} ${words}`,
          `meanwhile.${deed}(scene, ${literal(phone)})`,
        ),
      ),
    ),
    ...[true, false].flatMap((isKin) => {
      const own = all.filter(({ name }) => areKin(name, message.name) === isKin);
      const kind = `stray ${link} ${from.role} ${isKin}`;
      return chunks(own, STRAYS_AT_ONCE).map((drafts) => ({
        ...sending(from.role, link, drafts, kind),
        prior: isKin ? 3 : 1.2,
      }));
    }),
  ];
}

/** By interface and sender. */
type Strays = Map<string, Draft[]>;

/** Those of the sound runs go without what ties them to their own place. */
function straysOf(procedures: readonly KnownProcedure[]): Strays {
  const strays: Strays = new Map(
    STRAYS.map(([from, link, drafts]) => [`${link} ${from}`, [...drafts]]),
  );
  const tied =
    /^(channel|imsi|transactionAndProtocol|objectClass|instance|sequence|length|password)$/;
  for (const message of procedures.flatMap(({ messages }) => messages).filter(isOfInterest)) {
    const [{ name }, key] = [message, `${message.interface} ${message.from.role}`];
    const known = strays.get(key) ?? [];
    const isSendable =
      message.interface in FRAMINGS && !/^(SCCP|Complete Layer 3|RR Immediate)/.test(name);
    if (!isSendable || known.some((each) => each.name === name)) continue;
    const elements = Object.entries(message.elements).filter(
      ([each]) => !tied.test(each) || (each === "imsi" && message.interface !== "GSUP"),
    );
    strays.set(key, [...known, { name, elements: Object.fromEntries(elements) }]);
  }
  return strays;
}

function codeOf({ procedure, message, skip }: Moment, deed: Deed): string[] {
  const { name, from, interface: link } = message;
  const which = {
    interface: link,
    from: from.role,
    ...(skip > 0 && { skip }),
    ...(!deed.isLasting && { times: 1 }),
  };
  const [method, ...given] = deed.order;
  const order = `scene.relay.${method}(${[name, ...given, which].map(literal).join(", ")})`;
  const steps = [order, ...(deed.meanwhile ? [deed.meanwhile()] : [])].map(
    (each) => `  () => ${each},`,
  );
  return [`await disturb(stage, ${procedure.reference},`, ...steps, ");"];
}

function probeOf(moment: Moment, deed: Deed): Probe {
  const { procedure, message, skip, isFamiliar, group, packages } = moment;
  const { name, from, to } = message;
  // The software transceiver takes several times as long.
  const prior =
    deed.prior * 0.85 ** skip * (isFamiliar ? 0.5 : 1) * (procedure.needs.radio ? 0.5 : 1);
  return {
    title: `In the procedure ${procedure.name}, ${deed.title.replace("%", `the ${ORDINALS[skip]} ${name} (${from.role} → ${to.role})`)}`,
    area: "disturbances",
    procedures: [procedure.reference],
    settings: procedure.needs,
    code: () => codeOf(moment, deed),
    daemons: deed.meanwhile ? packages : packagesIn([message]),
    checks: ["leftovers", "service"],
    ...{ group, perTest: PER_TEST, prior, runs: RUNS.racing },
    traits: [
      `${name} ${from.role}`,
      deed.kind,
      `${deed.kind} ${name} ${from.role}`,
      procedure.name,
    ],
    smaller: () => (deed.smaller?.() ?? []).map((each) => probeOf(moment, each)),
  };
}

export function disturbances(procedures: readonly KnownProcedure[], chance: Chance): Probe[] {
  const strays = straysOf(procedures);
  const keyOf = ({ message }: Moment): string => `${message.name} ${message.from.role}`;
  // Those that need the least come first.
  const moments = procedures
    .toSorted((a, b) => Object.keys(a.needs).length - Object.keys(b.needs).length)
    .flatMap(momentsOf);
  const firsts = new Map(moments.toReversed().map((each) => [keyOf(each), each.procedure]));
  return moments
    .map((moment) => ({ ...moment, isFamiliar: firsts.get(keyOf(moment)) !== moment.procedure }))
    .flatMap((moment) =>
      [...toTheMessage(moment), ...atItsMoment(moment, strays, chance)].map((deed) =>
        probeOf(moment, deed),
      ),
    );
}
