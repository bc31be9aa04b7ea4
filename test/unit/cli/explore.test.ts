import assert from "node:assert/strict";
import { mock, test } from "node:test";
import fc from "fast-check";
import { observationOf } from "../../../cli/explore/observation.ts";
import { RUNS, shorterLists } from "../../../cli/explore/probe.ts";
import { pairwise } from "../../../cli/explore/probes/settings.ts";
import { linesOf } from "../../../cli/explore/probes/syntax.ts";
import { Queue } from "../../../cli/explore/queue.ts";
import { chanceOf } from "../../../cli/explore/random.ts";
import { Search } from "../../../cli/explore/search.ts";

// The search shares its time out, which must not make these tests vary.
let now = 0;
mock.method(performance, "now", () => now++);

const fill = (placeholder) => (placeholder.startsWith("<") ? [] : ["word"]);

test("a command is tried with each end of each range, each choice, and without what is optional", () => {
  assert.deepEqual(linesOf("bts <0-255> level <-110--47> (on|<1-3>) [NAME]", fill), [
    "bts 0 level -110 on word",
    "bts 255 level -110 on word",
    "bts 0 level -47 on word",
    "bts 0 level -110 1 word",
    "bts 0 level -110 3 word",
    "bts 0 level -110 on",
  ]);
});

test("no line keeps any of the syntax", () => {
  const plain = fc.oneof(
    fc.stringMatching(/^[a-z][a-z-]{0,6}$/),
    fc.constantFrom("NAME", ".TEXT", "A.B.C.D"),
    fc.tuple(fc.integer({ min: -99, max: 0 }), fc.nat(99)).map(([low, high]) => `<${low}-${high}>`),
  );
  const choice = fc
    .array(plain, { minLength: 2, maxLength: 4 })
    .map((each) => `(${each.join("|")})`);
  const word = fc.oneof(
    plain,
    choice,
    fc.oneof(plain, choice).map((each) => `[${each}]`),
  );
  const property = fc.property(fc.array(word, { maxLength: 6 }), (words) => {
    for (const line of linesOf(["show", ...words].join(" "), fill))
      assert.match(line, /^show( [a-z\d-]+)*$/);
  });
  fc.assert(property, { seed: 4242, numRuns: 300 });
});

test("a few rows of settings have each possible pair, and only what a BSC can start with", () => {
  const rows = pairwise(chanceOf(1));
  assert.ok(rows.length < 50, `${rows.length} rows`);
  for (const codec of ["fr2", "fr3", "hr1", "hr3"])
    for (const radio of ["good", "weak", "lossy", "far"])
      assert.ok(
        rows.some((row) => row.codec === codec && row.radio === radio),
        `${codec} ${radio}`,
      );
  assert.ok(rows.every(({ timeslots, codec }) => timeslots !== "half" || codec.startsWith("hr")));
  assert.ok(rows.every(({ timeslots, radio }) => radio || !/ipaccess|osmocom/.test(timeslots)));
  assert.notDeepEqual(pairwise(chanceOf(2)), rows);
});

const probeOf = (title, items = []) => ({
  ...{ title, items, area: "disturbances", settings: {}, code: () => [], daemons: [], checks: [] },
  ...{ group: "", perTest: 8, prior: 1, runs: RUNS.racing, traits: [title] },
  smaller: () => shorterLists(items).map((fewer) => probeOf(title, fewer)),
});

/** `behave` gives the facts that a probe shows on a side, or `crash`. */
async function explore(probes, behave, seed = 1) {
  const observe = (side, test) => {
    const lines = [];
    for (const [probe, each] of test.entries()) {
      const shown = behave(side, each) ?? [];
      lines.push({ begins: probe });
      if (shown === "spoilt" && probe > 0) return [[...lines, { withdraws: probe }], undefined];
      if (shown === "spoilt") continue;
      if (shown === "crash")
        return [
          lines,
          { message: `osmo-msc_127.0.1.5 was killed by SIGSEGV\n#0 ${each.title} at a.c:1` },
        ];
      lines.push(
        ...shown.map(([kind, subject, value]) => ({ fact: { kind, subject, value, probe } })),
      );
    }
    return [lines, undefined];
  };
  const bench = {
    observe: async (side, tests) =>
      tests.map((each) => {
        const [lines, failure] = observe(side, each);
        const log = lines.map((line) => `time | explore: ${JSON.stringify(line)}`).join("\n");
        return observationOf({ outcome: failure ? "failed" : "passed", failure }, log);
      }),
  };
  const [queue, { signal }] = [new Queue(probes, chanceOf(seed)), new AbortController()];
  const search = new Search({
    bench,
    queue,
    hasReference: true,
    signal,
    deadline: signal,
    onFinding() {},
  });
  await search.work();
  return {
    search,
    queue,
    titles: search.findings.map((each) => each.probes.map(({ title }) => title).join("+")).sort(),
  };
}

const many = (count) =>
  Array.from({ length: count }, (_, index) => probeOf(`p${index}`, [1, 2, 3, 4, 5]));
const LEFTOVER = [["fault", "osmo-bsc still has the channel", "yes"]];

test("only what the reference does not share is a finding, once and at its smallest", async () => {
  const { search, queue, titles } = await explore(many(40), (side, { title, items }) => {
    if (title === "p3" || (side === "build" && title === "p9" && items.includes(4))) return "crash";
    if (title === "p5") return [["fault", "osmo-mgw still has the endpoint", "yes"]];
    if (side === "build" && ["p11", "p30"].includes(title)) return LEFTOVER;
    if (side === "reference" && title === "p13") return "crash";
    return [
      ["result", "the procedure", side === "build" && title === "p20" ? "fails" : "succeeds"],
    ];
  });
  assert.match(titles.join(), /^(p11,p20|p20,p30),p9$/);
  assert.deepEqual(search.findings.find(({ death }) => death).probes[0].items, [4]);
  assert.deepEqual([...search.causes.shared.values()].sort(), ["p13", "p3", "p5"]);
  assert.equal(queue.tried.get("disturbances"), 40);
  assert.equal(search.unrepeated.size, 0);
});

test("races that go either way on both sides make no finding", async () => {
  for (const seed of [1, 2, 3]) {
    let toss = 0;
    const flips = () => chanceOf(seed)(`${toss++}`) < 0.5;
    const { titles } = await explore(
      many(200),
      (_, { title }) =>
        flips()
          ? [
              ["wire", `BSC → MSC message ${title.length}${title.at(-1)}`, "sent"],
              ...(title === "p7" ? LEFTOVER : []),
            ]
          : [],
      seed,
    );
    assert.deepEqual(titles, []);
  }
});

test("a crash that does not come again is listed, and is no finding", async () => {
  let hasCrashed = false;
  const { search, titles } = await explore(many(8), (side, { title }) => {
    if (side === "build" && title === "p2" && !hasCrashed) return ((hasCrashed = true), "crash");
    return undefined;
  });
  assert.deepEqual([titles, [...search.unrepeated.values()]], [[], ["p2"]]);
});

test("a procedure that fails by itself is one finding, whatever disturbs it", async () => {
  const of = (each) => ({ ...each, procedures: ["sms"] });
  const basic = { ...of(probeOf("sound")), area: "settings", isBasic: true };
  const { titles } = await explore([basic, ...many(20).map(of)], (side) => [
    ["result", "The procedure", side === "build" ? "fails" : "succeeds"],
  ]);
  assert.deepEqual(titles, ["sound"]);
});

test("a probe that an earlier one has kept from beginning gets another turn", async () => {
  const turns = new Map();
  const { queue } = await explore(many(8), (side, { title }) => {
    if (side === "build") turns.set(title, (turns.get(title) ?? 0) + 1);
    return "spoilt";
  });
  assert.equal(queue.tried.get("disturbances"), 8);
  assert.equal([...turns.values()].filter((count) => count > 1).length, 7);
});
