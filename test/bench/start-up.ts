// Times the built command from its start to its exit.
import { execFileSync } from "node:child_process";
import { packagePath } from "../../core/package-files.ts";
import { range } from "../support/core.ts";

const ROUNDS = 21;
const main = packagePath("dist/cli/main.js");

for (const [name, args] of Object.entries({
  "node alone": ["-e", ""],
  "gsmlab --help": [main, "--help"],
  "gsmlab plan sms:virtual": [main, "plan", "sms:virtual", "--virtual"],
})) {
  const times = range(ROUNDS, () => {
    const start = performance.now();
    execFileSync(process.execPath, args);
    return performance.now() - start;
  });
  console.log(`${name}: ${times.sort((a, b) => a - b)[ROUNDS >> 1].toFixed(0)} ms`);
}
