// Suites that hold devices without starting a network. Addresses serve as the devices.
import { contentConfigMap } from "../../../core/cluster/config-maps.ts";

const testFile = (body: string) => `import { existsSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { test } from "gsmlab";

export default test(async ({ lab }) => {
  ${body}
});
`;

export const GATE = "/tmp/gate";

export const TESTS = {
  "pass.ts": testFile(""),
  "fail.ts": testFile(`throw new Error("meant to fail \\x1b[31m<b>");`),
  "hold.ts": testFile(`while (!existsSync("${GATE}")) await sleep(100);`),
  "brief.ts": testFile("await sleep(1500);"),
};

export function suite(name: string, conf: object, tests: Record<string, string>) {
  const bodies = Object.entries(tests).map(([file, body]) => [file, testFile(body)]);
  return content("suite", name, {
    "suite.conf": JSON.stringify(conf),
    ...Object.fromEntries(bodies),
  });
}

export function content(type, name: string, files: Record<string, string>) {
  const entries = Object.entries(files).map(([path, text]) => [path, Buffer.from(text)]);
  return contentConfigMap(type, name, new Map(entries));
}

const wanting = (times: number) => JSON.stringify({ resources: { ip_address: [{ times }] } });

/** `one` and `two` want that many devices. `on@a` and `both@a,b` name them by label. */
export const TINY_SUITES = [
  content("suite", "one", { "suite.conf": wanting(1), ...TESTS }),
  content("suite", "two", { "suite.conf": wanting(2), ...TESTS }),
  content("scenario", "labels", {
    "on@.conf": "resources:\n  ip_address:\n  - label: ${param1}\n",
    "both@.conf": "resources:\n  ip_address:\n  - label: ${param1}\n  - label: ${param2}\n",
  }),
];

/** The spec of a run of one tiny test on the labelled devices. */
export function on(labels: string | string[], test: "pass" | "fail" | "hold" | "brief", more = {}) {
  const [suite, scenario] = Array.isArray(labels)
    ? ["two", `both@${labels.join()}`]
    : ["one", `on@${labels}`];
  return { suite, scenarios: [scenario], tests: [`=${test}`], ...more };
}
