// Times this checkout and the latest release in turns:
// `node test/bench/against-release.ts [plan] [test] [idle] [all]`.
import { join } from "node:path";
import { range } from "../support/core.ts";
import { folderWith } from "../support/files.ts";
import { suiteOf, testFile, TWO_PHONES } from "../support/virtual-run.ts";
import { installed } from "./installed.ts";
import { runCases, spentOn } from "./measuring.ts";

const BASELINE = "d88360b";
const [MORE_TESTS, IDLE_SECONDS] = [20, 300];
const ATTACH = "await (await lab.startNetwork()).attach(lab.modem(), lab.modem());";
const [old, now] = [await installed(BASELINE), await installed()];

/** The medians of the release and of this checkout. */
async function inTurns(rounds, measure) {
  const samples = [[], []];
  for (let round = 0; round < rounds; round++)
    for (const [side, build] of [old, now].entries()) samples[side].push(await measure(build));
  return samples.map((each) => each.sort((a, b) => a - b)[rounds >> 1]);
}

function described(what, [before, after], target) {
  const times = `${before.toFixed(2)} s on ${BASELINE} and ${after.toFixed(2)} s now`;
  return `${what} takes ${times}: ${(after / before).toFixed(2)}; target ${target}`;
}

/** How much longer the second suite takes than the first. The release leaves the checks to choice. */
function surplus(tests, enforce) {
  const conf = { resources: TWO_PHONES, config: { checks: { enforce } } };
  const [less, more] = tests.map((bodies) => {
    const files = bodies.map((body, index) => [`t${index}.ts`, testFile(body)]);
    const folder = folderWith(suiteOf(Object.fromEntries(files), conf));
    return ["run", "--virtual", "--fast", `${join(folder, "suites/s")}:virtual`];
  });
  return async ({ time }) => (await time(more)) - (await time(less));
}

await runCases({
  async plan() {
    const times = await inTurns(11, ({ time }) => time(["plan", "--virtual", "sms:virtual"]));
    return described("gsmlab plan", times, 0.5);
  },
  async test() {
    const lines = [];
    for (const enforce of [false, true]) {
      const both = await inTurns(
        3,
        surplus([[ATTACH], range(1 + MORE_TESTS, () => ATTACH)], enforce),
      );
      const what = `one more test, with the checks ${enforce ? "" : "not "}enforced,`;
      lines.push(
        described(
          what,
          both.map((seconds) => seconds / MORE_TESTS),
          0.4,
        ),
      );
    }
    return lines.join("\n");
  },
  async idle() {
    const rest = `await new Promise((resolve) => setTimeout(resolve, ${IDLE_SECONDS * 1000}));`;
    const times = await inTurns(3, surplus([[ATTACH], [ATTACH + rest]], false));
    return described(`an idle network's ${IDLE_SECONDS} s`, times, 0.33);
  },
  async all() {
    const flags = ["run", "--virtual", "--fast", "-j", "2"];
    const before = await spentOn(() => old.run([...flags, "--all"]));
    const specs = Array.from(
      before.value.stdout.matchAll(/^Passed +\S+ +(\S+)/gm),
      ([, spec]) => spec,
    );
    // Today's wording of the same tests, since some of the API's answers have changed.
    const names = before.value.stdout.match(/(?<=[✓≈] )\S+/g);
    const selection = [...new Set(names)].flatMap((name) => ["-t", `=${name}`]);
    const after = await spentOn(() => now.run([...flags, ...specs, ...selection]));
    const count = `${after.value.stdout.match(/[✓≈] /g).length} of the release's ${names.length} tests`;
    return ["real", "processor"]
      .map((kind) => described(`${count}, in ${kind} time,`, [before[kind], after[kind]], 0.5))
      .join("\n");
  },
});
