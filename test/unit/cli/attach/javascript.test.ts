import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { Evaluator } from "../../../../cli/attach/javascript/evaluator.ts";
import { replayOf } from "../../../../cli/attach/javascript/replay.ts";
import { isUnfinished, parseInput } from "../../../../cli/attach/javascript/syntax.ts";

test("an input is unfinished only if more lines can make it whole", () => {
  const open = [
    "f(1,",
    "`a",
    "`${",
    "/* a",
    "{ a: 1,",
    "{ a: 1, b: 2",
    "try {}",
    "'a\\",
    "a +",
    "for await (x of y)",
  ];
  const closed = [
    'f("(")',
    "/[(]/",
    "f(1 2",
    "'a",
    "await 1 // (",
    "{ a: 1, b: 2 }",
    "a)",
    "try {} 1",
    ".vty a b(",
  ];
  assert.deepEqual(
    open.filter((code) => !isUnfinished(code)),
    [],
  );
  assert.deepEqual(closed.filter(isUnfinished), []);
});

test("any text is read without a throw", () => {
  const piece = fc.constantFrom(
    ..."{}()[]`'\"/\\*$:;,=a1 \n".split(""),
    "await ",
    "const ",
    "import(",
    "try",
  );
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const code = pieces.join("");
      assert.ok(!(isUnfinished(code) && parseInput(code)));
      replayOf([{ code, wasAwaited: true }], []);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

/** Each has its own names, since the prompt too refuses a `let` of what was a `const`. */
const INPUTS = [
  "const c = seen.length",
  "const{ c, d = 2 } = { c: `a\n b` }, [e] = 'x' // again",
  "let l",
  "let l = 1; l++",
  "var v = 3",
  "var v",
  "function f() { return 1 }",
  "function f() { return typeof l }",
  "class K { a = 1\n b = 2 }",
  "free = 'http://a'",
  "{ a: 1, b: 2 }",
  "[1, 2].forEach((n) => seen.push(n))",
  "seen.length > 1 ? later('x') : later('y') // a promise",
  "later('z');",
];
const LOOK = ["c", "l", "v", "free"]
  .map((name) => `try { seen.push(${name}) } catch { seen.push(undefined) }`)
  .join("\n");

test("a replay does what the prompt did", async () => {
  let round = 0;
  const surroundings = () => {
    const seen = [];
    return { seen, later: (word) => new Promise(setImmediate).then(() => void seen.push(word)) };
  };
  const evaluator = new Evaluator({});
  const isReplayed = async (picked) => {
    const own = `$1${round++}`;
    const atPrompt = surroundings();
    Object.assign(globalThis, atPrompt);
    const inputs = [];
    for (const each of [...picked, LOOK]) {
      const code = each.replace(/\b([cdelvfK]|free)\b(?!')/g, own);
      const [value] = await evaluator.evaluate(parseInput(code).code);
      inputs.push({ code, wasAwaited: value instanceof Promise });
      await value;
    }
    const source = `export default async ({ seen, later }) => {\n${replayOf(inputs, []).body}}`;
    const inTest = surroundings();
    await (
      await import(
        `data:text/javascript,${encodeURIComponent(source.replaceAll(/(\b(?:[cdelvfK]|free)\d+)\b/g, "$1_"))}`
      )
    ).default(inTest);
    assert.deepEqual(inTest.seen, atPrompt.seen, source);
  };
  await fc.assert(fc.asyncProperty(fc.array(fc.constantFrom(...INPUTS)), isReplayed), { seed: 1 });
});
