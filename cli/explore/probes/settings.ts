// The procedures under each pair of settings, and under the options that the daemons offer.
import type { SceneSettings } from "../../../runner-image/api/index.ts";
import { type KnownProcedure, settingsFor, type Survey } from "../learning.ts";
import { literal, type Probe, RUNS, shorterLists } from "../probe.ts";
import { type Chance, chunks, shuffled } from "../random.ts";
import { commandsOf } from "./consoles.ts";
import { packagesIn } from "./disturbances.ts";
import { isOption, linesOf } from "./syntax.ts";

/** The first of each is the default. */
const DIMENSIONS: { [Name in keyof SceneSettings]: SceneSettings[Name][] } = {
  trx: [undefined, 2],
  timeslots: [undefined, "half", "separate", "ipaccess", "osmocom"],
  codec: [undefined, "fr2", "fr3", "hr1", "hr3"],
  cipher: [undefined, "a5_0", "a5_3"],
  packetData: [undefined, "gprs", "egprs"],
  osmux: [undefined, true],
  handover: [undefined, 1, 2],
  radio: [undefined, "good", "weak", "lossy", "far"],
};
const CANDIDATES = 3000;
const OPTIONS_AT_ONCE = 8;
/** Another value of these only keeps the daemons or the phones from finding each other. */
const NO_OPTION =
  /port\b|\b(bind|ip|unit-id|point-code|routing-key|arfcn|band|type|e1|oml|rsl|role|shutdown|nsei|nsvci?|bvci|code|rf_locked|barred|phys_chan_config|phy|osmotrx|virtual-um)\b|^(e1_input|cs7|ns|log)\b/;

function isPossible({ timeslots, codec, osmux, packetData, radio }: SceneSettings): boolean {
  const isHalf = codec?.startsWith("hr") ?? false;
  const fits = timeslots === "osmocom" || isHalf === (timeslots === "half");
  const isDynamic = timeslots === "ipaccess" || timeslots === "osmocom";
  // Only the software transceiver has dynamic timeslots.
  const canSwitch = packetData !== undefined && radio !== undefined;
  return fits && (!osmux || codec?.endsWith("3") === true) && (!isDynamic || canSwitch);
}

function pairsIn(row: SceneSettings): string[] {
  const values = Object.keys(DIMENSIONS).map((name) => `${name}=${Reflect.get(row, name)}`);
  return values.flatMap((value, index) =>
    values.slice(index + 1).map((other) => `${value} ${other}`),
  );
}

/** Few rows in which each possible pair of values occurs, those with the most new pairs first. */
export function pairwise(chance: Chance): SceneSettings[] {
  const drawn = Array.from({ length: CANDIDATES }, (_, index): SceneSettings => {
    const entries = Object.entries(DIMENSIONS).map(([name, values]) => [
      name,
      values[Math.floor(chance(`row ${index} ${name}`) * values.length)],
    ]);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  });
  const candidates = drawn.filter(isPossible).map((row) => ({ row, pairs: pairsIn(row) }));
  const [covered, rows]: [Set<string>, SceneSettings[]] = [new Set(), []];
  for (;;) {
    const gain = ({ pairs }: { pairs: string[] }): number =>
      pairs.filter((pair) => !covered.has(pair)).length;
    const best = candidates.reduce((a, b) => (gain(b) > gain(a) ? b : a));
    if (gain(best) === 0) return rows;
    for (const pair of best.pairs) covered.add(pair);
    rows.push(best.row);
  }
}

interface Option {
  node: string[];
  line: string;
}

interface Trial {
  procedures: KnownProcedure[];
  row: SceneSettings;
  daemon?: string;
  options: Option[];
}

function probeOf(trial: Trial): Probe {
  const { procedures, row, daemon, options } = trial;
  const settings: SceneSettings = Object.assign(
    {},
    ...procedures.map(({ needs }) => needs),
    daemon && settingsFor(daemon),
    row,
  );
  const described = Object.entries(row).map((pair) => pair.join(" "));
  const lines = options.map(({ node, line }) => `"${[...node, line].join(" / ")}"`).join(", ");
  const before = lines && `, after osmo-${daemon} has taken ${lines} and loaded what it then wrote`;
  const fewer = Object.keys(row)
    .map((name): SceneSettings =>
      Object.fromEntries(Object.entries(row).filter(([each]) => each !== name)),
    )
    .filter(isPossible);
  return {
    title: `The procedure ${procedures.map(({ name }) => name).join(", ")}${described.length > 0 ? ` with ${described.join(", ")}` : ""}${before}`,
    area: "settings",
    procedures: procedures.map(({ reference }) => reference),
    settings,
    code: () => [
      ...options.map(
        ({ node, line }) =>
          `await configure(stage, ${[daemon, node, [line]].map(literal).join(", ")});`,
      ),
      ...(options.length > 0 ? [`await reload(stage, ${literal(daemon)});`] : []),
      ...procedures.map(
        ({ name, reference }) => `await perform(stage, ${literal(name)}, ${reference});`,
      ),
    ],
    daemons: daemon
      ? [`osmo-${daemon}`]
      : packagesIn(procedures.flatMap(({ messages }) => messages)),
    checks: daemon ? [] : ["leftovers"],
    ...{ group: literal(settings), perTest: daemon ? 1 : 20, runs: RUNS.timed },
    prior: row.radio ? 0.6 : 1,
    isBasic: described.length === 0 && !daemon,
    traits: daemon ? [literal(options), `options of ${daemon}`] : [literal(row), "pairs"],
    smaller: () =>
      [
        ...(Object.keys(row).length > 1 ? [{ row: {} }] : []),
        ...shorterLists(options).map((each) => ({ options: each })),
        ...shorterLists(procedures).map((each) => ({ procedures: each })),
        ...fewer.map((each) => ({ row: each })),
      ].map((change) => probeOf({ ...trial, ...change })),
  };
}

export function soundProbe(procedure: KnownProcedure): Probe {
  return probeOf({ procedures: [procedure], row: {}, options: [] });
}

function optionsOf(surveys: readonly Survey[], daemon: string, chance: Chance): Option[] {
  // Zero often means "off", so the value next to it is tried too.
  const fill = (): string[] => ["1"];
  const options = commandsOf(surveys, daemon).flatMap(({ node, command }) => {
    const isIt = node?.[0] && isOption(command) && !NO_OPTION.test(`${node[0]} ${command}`);
    return isIt ? linesOf(command, fill).map((line) => ({ node, line })) : [];
  });
  const written = surveys.flatMap((each) => (each.daemon === daemon && each.config) || []);
  const changes = ({ line }: Option): boolean => !written.some((each) => each.trim() === line);
  return shuffled(options.filter(changes), chance, `options of ${daemon}`);
}

export function settingsProbes(
  procedures: readonly KnownProcedure[],
  surveys: readonly Survey[],
  chance: Chance,
): Probe[] {
  const rows = pairwise(chance);
  const named = (...names: string[]): KnownProcedure[] =>
    procedures.filter(({ name }) => names.includes(name));
  const suits =
    (row: SceneSettings) =>
    ({ needs }: KnownProcedure): boolean =>
      !needs.radio && !needs.cipher && (!needs.packetData || !!row.packetData);
  const wired = rows.filter(({ radio }) => !radio);
  const paired = rows.flatMap((row) =>
    procedures.filter(suits(row)).map((each) => probeOf({ procedures: [each], row, options: [] })),
  );
  const withOptions = [...new Set(surveys.map(({ daemon }) => daemon))].flatMap((daemon) =>
    chunks(optionsOf(surveys, daemon, chance), OPTIONS_AT_ONCE).map((options, index) => {
      const isOfPackets = settingsFor(daemon).packetData !== undefined;
      const { packetData, ...row } = wired[index % wired.length] ?? {};
      const own = isOfPackets ? named("context", "packets") : named("attach", "sms", "longCall");
      const whole = isOfPackets
        ? { packetData: packetData ?? "gprs" }
        : isPossible(row)
          ? row
          : { ...row, packetData };
      return probeOf({ procedures: own, row: whole, daemon, options });
    }),
  );
  return [...procedures.map(soundProbe), ...paired, ...withOptions];
}
