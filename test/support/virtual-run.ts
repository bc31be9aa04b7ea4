// Runs suites on the embedded virtual lab, through the command, and reads what they leave.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { gsmlab } from "./command.ts";
import { eventually } from "./eventually.ts";
import { folderWith } from "./files.ts";

export const TWO_PHONES = { ip_address: [{ times: 6 }], bts: [{}], modem: [{ times: 2 }] };

/** The source of a test file with this body. */
export const testFile = (body) => `import assert from "node:assert/strict";
import { test } from "gsmlab";
export default test(async ({ lab, step, kpi, config }) => {
${body}
});
`;

/** The files of a suite `s`, to be given as `files`. */
export const suiteOf = (tests, conf = { resources: TWO_PHONES }) => ({
  "suites/s/suite.conf": JSON.stringify(conf),
  ...Object.fromEntries(Object.entries(tests).map(([name, text]) => [`suites/s/${name}`, text])),
});

/** Each run has a state folder of its own, so runs do not queue behind each other. */
export const ownEnvironment = (cwd) => ({
  OSMO_GSM_TESTER_STATE_DIR: join(cwd, "state"),
  XDG_CACHE_HOME: join(tmpdir(), `gsmlab-test-cache-${process.getuid()}`),
});

/** `fast` suits a test that does not meddle with the run from outside. */
export function startRun(args, { files = {}, env = {}, fast = false } = {}) {
  const cwd = folderWith({ "suites/.keep": "", ...files });
  const options = ["--suites-dir", "suites", "--output", "out", ...(fast ? ["--fast"] : [])];
  const command = gsmlab(["run", ...args, ...options], {
    cwd,
    env: { ...ownEnvironment(cwd), ...env },
  });
  const folder = () => join(cwd, "out/last_run", args[0]);
  return { command, folder, read: (path) => readFileSync(join(folder(), path), "utf8") };
}

/** On the fast clock, unless `fast` is false. */
export async function run(args, options) {
  const { command, folder, read } = startRun(args, { fast: true, ...options });
  const { exitCode, all: output } = await command;
  assert.doesNotThrow(() => read("result.json"), output);
  return { exitCode, output, folder: folder(), read, result: JSON.parse(read("result.json")) };
}

export async function runToPass(args, options) {
  const finished = await run(args, options);
  assert.equal(finished.exitCode, 0, finished.output);
  assert.equal(finished.result.outcome, "Passed");
  return finished;
}

export const testNamed = (result, name) => result.tests.find((test) => test.name === name);

/** By its octets: tshark takes one for a repetition if another carrier had one on that timeslot. */
export const HANDOVER_COMPLETE = "gsmtap.uplink == 1 && lapdm && frame contains 0d:06:2c:00";

/** One array of the fields' values for each packet that fits. tshark is told only those `ports`. */
export async function decode(capture, filter, fields = ["frame.number"], ports = []) {
  const columns = fields.flatMap((field) => ["-e", field]);
  const args = [
    "-n",
    ...ports.flatMap((port) => ["-d", port]),
    "-r",
    capture,
    "-Y",
    filter,
    "-T",
    "fields",
    ...columns,
  ];
  const { stdout } = await execa("tshark", args, { lines: true });
  return stdout.map((line) => line.split("\t"));
}

/** The files beneath `folder` that hold one of the keys, in hexadecimal or as bytes. */
export function filesHolding(folder, keys) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((path) => {
      const bytes = readFileSync(path);
      const text = bytes.toString("latin1").toLowerCase();
      return keys.some((key) => text.includes(key) || bytes.includes(Buffer.from(key, "hex")));
    });
}

/** Waits until the test `t.ts` has begun its step "holding". */
export function untilHolding(folder) {
  const log = join(folder, "t.ts/test.log");
  const holds = () => existsSync(log) && readFileSync(log, "utf8").includes("holding");
  return eventually("the test to hold", holds);
}

/** The living processes, each with its id, its parent's and its name. */
export function processes() {
  return readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      try {
        const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
        const [, name, state, parent] = /\((.*)\) (\S) (\d+)/.exec(stat);
        return state === "Z" ? [] : { pid: Number(pid), parent: Number(parent), name };
      } catch {
        return [];
      }
    });
}

export function descendantsOf(pid, all = processes()) {
  const children = all.filter(({ parent }) => parent === pid);
  return children.flatMap((child) => [child, ...descendantsOf(child.pid, all)]);
}

/** The id of the descendant whose command line, with a NUL after each word, matches. */
export function descendantNamed(pid, pattern) {
  const commandOf = (child) => readFileSync(`/proc/${child.pid}/cmdline`, "utf8");
  return descendantsOf(pid).find((child) => pattern.test(commandOf(child))).pid;
}

export function survivorsOf(family) {
  return processes().filter(({ pid, name }) =>
    family.some((member) => member.pid === pid && member.name === name),
  );
}
