// Each command and variable that a daemon has, its configuration, and its signals.
import type { Signal } from "../../../runner-image/api/index.ts";
import { settingsFor, type Survey } from "../learning.ts";
import { literal, type Probe, RUNS, shorterLists } from "../probe.ts";
import { NUMBERS } from "../suite/lib/network.ts";
import { type Filler, linesOf } from "./syntax.ts";

/** These steer the session or the logs, or reach the host: its scheduler, its syslog and its files. */
const NOT_TRIED =
  /^(no )?(help|list|write|copy|exit|end|quit|disable|enable|configure|terminal|who|log|password|hostname|line vty|cpu-sched|service|banner|stats reporter|login|show (history|online-help|startup|asciidoc|talloc|vty-attr))/;
const SIGNALS: Signal[] = ["SIGHUP", "SIGUSR1", "SIGUSR2", "SIGINT", "SIGTERM", "SIGABRT"];
/** CTRL tells no ranges. */
const CTRL_VALUES = ["0", "1", "-1", "4294967296", "word", "1,2,3", "1-2-3-4"];
const KEY = "00".repeat(16);
/** The first timeslot for speech. */
const CALL_TIMESLOT = "2";

export function fillerFor(imsi: string, underTraffic: boolean): Filler {
  const identities: Record<string, string> = {
    imsi,
    msisdn: NUMBERS[0],
    extension: NUMBERS[0],
    id: "1",
  };
  const byName: [RegExp, string[]][] = [
    [/^A\.B\.C\.D/, ["127.0.0.1"]],
    [/^X:X/, ["::1"]],
    [/^IMSI$/, [imsi, "901709999999999"]],
    [/POINT_CODE|_PC\b/, ["0.23.7"]],
    [/^(K|KI|OP_C|RAND)$/, [KEY]],
    [/^TNNNN$/, ["T3101", "X1"]],
  ];
  return (placeholder, before) => {
    if (placeholder.startsWith("<"))
      return underTraffic && /^(timeslot|ts)$/.test(before) ? [CALL_TIMESLOT] : [];
    const known = identities[before] ?? (before === "endpoint" ? "rtpbridge/1@mgw" : undefined);
    const named = byName.find(([pattern]) => pattern.test(placeholder))?.[1];
    // A number would be all that some want, and a word all that others do.
    return (
      named?.map((each) => each + (placeholder.endsWith("/M") ? "/8" : "")) ??
      (known ? [known, "word"] : ["1", "word"])
    );
  };
}

export function commandsOf(
  surveys: readonly Survey[],
  daemon: string,
): { node: string[] | undefined; command: string }[] {
  const all = surveys
    .filter((each) => each.daemon === daemon)
    .flatMap(({ node, commands = [] }) => commands.map((command) => ({ node, command })))
    .filter(
      ({ node, command }) =>
        command &&
        (node?.[0]?.startsWith("log ") || !NOT_TRIED.test(command)) &&
        (node ?? command !== "shutdown"),
    );
  return [...new Map(all.map((each) => [literal(each), each])).values()];
}

function base(
  daemon: string,
  group: string,
): Pick<Probe, "area" | "settings" | "daemons" | "checks" | "group" | "runs"> {
  return {
    area: "consoles",
    settings: settingsFor(daemon),
    daemons: [`osmo-${daemon}`],
    checks: [],
    runs: RUNS.steady,
    group: `${literal(settingsFor(daemon))} ${group}`,
  };
}

function quotedIn(clue: string, lines: string[]): string[][] {
  return lines.filter((line) => clue.includes(`"${line}"`)).map((line) => [line]);
}

function operating(daemon: string, command: string, lines: string[], underTraffic: boolean): Probe {
  const isReading = lines.every((line) => /^(show|GET) /.test(line));
  const given = [daemon, lines, ...(underTraffic ? [{ underTraffic }] : [])];
  return {
    ...base(daemon, `${underTraffic} ${underTraffic && isReading}`),
    title: `osmo-${daemon} gets "${lines.length > 1 ? command : lines[0]}"${underTraffic ? " under traffic" : ""}`,
    code: () => [`await operate(stage, ${given.map(literal).join(", ")});`],
    ...{
      perTest: underTraffic && !isReading ? 25 : 400,
      // Those that cost next to nothing come first.
      prior: underTraffic ? (isReading ? 7 : 2) : 10,
      traits: [`${daemon} ${command} ${underTraffic}`],
    },
    runs: underTraffic ? RUNS.timed : RUNS.steady,
    only: (clue) =>
      quotedIn(clue, lines).map((one) => operating(daemon, command, one, underTraffic))[0],
    smaller: () => [
      ...shorterLists(lines).map((fewer) => operating(daemon, command, fewer, underTraffic)),
      ...(underTraffic ? [operating(daemon, command, lines, false)] : []),
    ],
  };
}

function configuring(daemon: string, node: string[], command: string, lines: string[]): Probe {
  return {
    ...base(daemon, "configuring"),
    title: `osmo-${daemon} is configured with "${[...node, lines.length > 1 ? command : lines[0]].join(" / ")}"`,
    code: () => [`await configure(stage, ${[daemon, node, lines].map(literal).join(", ")});`],
    // Without its node, the commands that follow would be unknown.
    ...{
      perTest: 400,
      prior: command.startsWith("no ") ? 1.5 : 3,
      traits: [`${daemon} ${command}`],
    },
    only: (clue) => quotedIn(clue, lines).map((one) => configuring(daemon, node, command, one))[0],
    smaller: () => shorterLists(lines).map((fewer) => configuring(daemon, node, command, fewer)),
  };
}

function reloading(daemon: string, config?: string[]): Probe {
  return {
    ...base(daemon, "reloading"),
    title: `osmo-${daemon} starts again with the configuration that ${config ? "the reference has" : "it has"} written`,
    code: () => [
      `await reload(stage, ${[daemon, ...(config ? [config] : [])].map(literal).join(", ")});`,
    ],
    ...{ perTest: 4, prior: 3, traits: [`${daemon} reloading ${!config}`], checks: ["service"] },
  };
}

function signalling(daemon: string, sent: Signal): Probe {
  return {
    ...base(daemon, "signals"),
    title: `osmo-${daemon} gets ${sent}`,
    code: () => [`await signal(stage, ${literal(daemon)}, ${literal(sent)});`],
    ...{ perTest: 3 * SIGNALS.length, prior: 3, traits: [`${daemon} ${sent}`] },
  };
}

/** With what either side has. `ofReference` is empty if there is only one side. */
export function consoleProbes(ofBuild: readonly Survey[], ofReference: readonly Survey[]): Probe[] {
  const surveys = [...ofBuild, ...ofReference];
  const imsi = surveys.find((each) => each.imsi)?.imsi ?? "";
  return [...new Set(surveys.map(({ daemon }) => daemon))].flatMap((daemon) => {
    const variables = new Set(
      surveys.flatMap((each) => (each.daemon === daemon && each.variables) || []),
    );
    const written = ofReference.find((each) => each.daemon === daemon && each.config)?.config;
    const inBothStates = (command: string, lines: (underTraffic: boolean) => string[]): Probe[] =>
      [false, true].map((underTraffic) =>
        operating(daemon, command, lines(underTraffic), underTraffic),
      );
    return [
      ...commandsOf(surveys, daemon).flatMap(({ node, command }) =>
        node
          ? configuring(daemon, node, command, linesOf(command, fillerFor(imsi, false)))
          : inBothStates(command, (underTraffic) =>
              linesOf(command, fillerFor(imsi, underTraffic)),
            ),
      ),
      ...[...variables].flatMap((variable) =>
        inBothStates(`CTRL ${variable}`, (underTraffic) => [
          `GET ${variable}`,
          ...CTRL_VALUES.slice(0, underTraffic ? 2 : undefined).map(
            (value) => `SET ${variable} ${value}`,
          ),
        ]),
      ),
      reloading(daemon),
      ...(written ? [reloading(daemon, written)] : []),
      ...SIGNALS.map((sent) => signalling(daemon, sent)),
    ];
  });
}
