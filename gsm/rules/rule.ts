import type { Message } from "../capture/message.ts";
import { CellSettings } from "./cell.ts";
import { type ConfigNode, type Configured, inForce, pointCodeOf } from "./configuration.ts";
import type { Span } from "./configuration.ts";
import { type AbisLink, type Connection, type Dialogue, PARTY, type Trace } from "./trace.ts";

/** What a test has left on the wire, and what its daemons were told. */
export interface Evidence {
  trace: Trace;
  controllers: Configured[];
  switches: Configured[];
  outages: Outage[];
}

/** A daemon was down, or had just come back. */
export interface Outage extends Span {
  /** As the `ends` of a dialogue name it. */
  party: string;
}

export interface Rule<Subject = Evidence> {
  name: string;
  clause: string;
  /** What holds, in one sentence. */
  summary: string;
  /** A packet that the capture has lost cannot make it find a breach. */
  restsOnPresence?: boolean;
  /** Gives a sentence, without its full stop, for each breach. */
  check(subject: Subject): Iterable<string>;
}

/** In place of a clause, where no specification says so. */
export const OWN_RULE = "gsmlab's own";

type Value = string | number | boolean | undefined;
/** By field: what was seen, and what was to be. A field with nothing to be is not compared. */
export type Fields = Record<string, readonly [seen: Value, wanted: Value]>;

export function differences(fields: Fields): string[] {
  return Object.entries(fields).flatMap(([field, [seen, wanted]]) =>
    wanted === undefined || seen === wanted
      ? []
      : `${field} is ${seen ?? "missing"}, not ${wanted}`,
  );
}

export function* compare(subject: string, fields: Fields): Generator<string> {
  const wrong = differences(fields);
  if (wrong.length > 0) yield `In ${subject}, ${wrong.join("; ")}`;
}

export function listed(values: Iterable<number | string>): string {
  return `[${[...new Set(values)].sort((a, b) => (a < b ? -1 : 1)).join(", ")}]`;
}

/**
 * What `judge` finds against the link's cell at that time. Around a change the cell may have had
 * either of its settings, and one that fits acquits it.
 */
export function judgeCell(
  { controllers }: Evidence,
  link: AbisLink,
  at: number,
  judge: (cell: CellSettings) => Iterable<string>,
): string[] {
  const bsc = controllers.find(({ address }) => address === link.bsc);
  const verdicts = inForce(bsc, at)
    .flatMap((root) => CellSettings.allIn(root).filter(({ unit }) => unit === link.unit))
    .map((cell) => [...judge(cell)]);
  return verdicts.every(({ length }) => length > 0) ? (verdicts.at(-1) ?? []) : [];
}

/** The configuration of one end of a connection, unless that was being changed just then. */
export function settingsAt(
  daemons: Configured[],
  point: Connection["bsc"],
  at: number,
): ConfigNode | undefined {
  const roots = inForce(
    daemons.find((daemon) => pointCodeOf(daemon) === point),
    at,
  );
  return roots.length === 1 ? roots[0] : undefined;
}

export interface CellMessage {
  message: Message;
  link: AbisLink;
  trx: number;
  cell: CellSettings;
}

/** A rule that holds messages from the BSC to a BTS against the cell's configuration. */
export function cellRule(
  heading: Omit<Rule, "check">,
  /** Gives a name for the messages that it applies to. */
  select: (message: Message) => string | false | undefined,
  fieldsOf: (sent: CellMessage) => Fields,
): Rule {
  function* check(evidence: Evidence): Generator<string> {
    for (const link of evidence.trace.abis) {
      for (const message of link.messages) {
        const subject = !message.isUplink && select(message);
        if (!subject) continue;
        yield* judgeCell(evidence, link, message.at, (cell) =>
          compare(
            `${subject} of ${cell.name}`,
            fieldsOf({ message, link, trx: link.trx ?? 0, cell }),
          ),
        );
      }
    }
  }
  return { restsOnPresence: true, ...heading, check };
}

/** Whether a daemon at one of these ends was away at some time between the two. */
export function meetsOutage(
  { outages, controllers, switches }: Evidence,
  { ends }: Pick<Dialogue, "ends">,
  from: number,
  until: number,
): boolean {
  const isAnEnd = (party: string): boolean =>
    ends.includes(party) ||
    [...controllers, ...switches].some(
      (each) => each.address === party && ends.includes(PARTY.point(pointCodeOf(each))),
    );
  return outages.some((each) => each.from <= until && from <= each.until && isAnEnd(each.party));
}
