// Starts a daemon on a real network's own file. `confinement.c` says how that is safe.
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Location } from "../../../core/network-folder/addresses.ts";
import type { DaemonFile } from "../../../core/network-folder/network-folder.ts";
import { withoutSecrets } from "../../../core/network-folder/passwords.ts";
import { foldersIn } from "../../../core/network-folder/paths.ts";
import type { Program } from "../builds/programs.ts";
import { DaemonDied, LabError } from "../errors.ts";
import type { TestScope } from "../scope/test-scope.ts";
import type { DaemonSpec } from "./daemon.ts";
import { preloading } from "./preload.ts";

/** Only a confined daemon has this folder. */
const CONFIG_FOLDER = "/gsmlab-confined";
const DEVICES = ["null", "zero", "random", "urandom", "net/tun"].map((name) => `/dev/${name}`);
const REJECTED = /^gsmlab: the rejected line ends at byte (\d+)/;
const CONFINED = "gsmlab: confined to a private root folder";
const NOT_CONFINED = /^gsmlab: cannot confine the daemon: (.*)/;
const ERROR = /^\d{17} \w+ (?:ERROR|FATAL) (.*?)\.?(?: \(\S+:\d+\))?$/;
const [LAST_LINES, QUOTED_ERRORS] = [6, 3];
const LONGEST_QUOTE = 200;

/** `added` is the path of the lines that it reads after its own file. */
export function confine(
  scope: TestScope,
  file: DaemonFile,
  { program, added }: { program: Program; added: string },
): Pick<DaemonSpec, "args" | "env" | "onDeath"> {
  const root = confinedPath(scope, file.name, "/");
  const content = Buffer.from(file.content, "base64");
  const text = content.toString();
  const config = join(CONFIG_FOLDER, `${program.name}.cfg`);
  const devices = DEVICES.filter((path) => existsSync(path));
  const logHosts = Array.from(text.matchAll(/^log gsmtap +([a-z]\S*)/gim), ([, name]) => name);
  const files = {
    ...Object.fromEntries(devices.map((path) => [path, ""])),
    [config]: content,
    "/etc/hosts": `127.0.0.1 localhost ${logHosts.join(" ")}\n`,
    "/etc/nsswitch.conf": "hosts: files\n",
  };
  for (const folder of [scope.scratch, "/proc", "/tmp", ...foldersIn(text)])
    mkdirSync(confinedPath(scope, file.name, folder), { recursive: true });
  for (const [path, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), bytes);
  }
  const copy = scope.run.redactor.redact(withoutSecrets(text));
  writeFileSync(join(scope.folder, file.name, `${program.name}.cfg`), copy);
  return {
    args: ["-c", config],
    env: {
      ...relocating(scope, file),
      GSMLAB_ROOT: root,
      GSMLAB_SHARED: [scope.scratch, "/proc", ...devices].join("\n"),
      GSMLAB_ADDED: added,
    },
    onDeath: (account) => explain(account, scope.logs.get(file.name) ?? [], file, program),
  };
}

/** Where the runner finds what the daemon with that name calls `path`. */
export function confinedPath({ scratch }: TestScope, name: string, path: string): string {
  const whole = resolve(scratch, name, path);
  return whole.startsWith(`${scratch}/`) ? whole : resolve(scratch, `${name}.root`, `.${whole}`);
}

/** The environment of a daemon that is to use these addresses. */
export function relocating(
  scope: TestScope,
  { host, moves }: Pick<Location, "host" | "moves">,
): Record<string, string> {
  const { confinement } = scope.run.options;
  if (confinement === undefined)
    throw new LabError("A network's own files cannot be run safely without gcc and libc6-dev");
  return {
    ...preloading(scope, confinement),
    GSMLAB_HOST: host,
    GSMLAB_MOVES: moves.map(({ from, port, to }) => ` ${from}:${port}=${to}`).join(""),
  };
}

function explain(
  account: string,
  log: readonly string[],
  file: DaemonFile,
  program: Program,
): Error {
  const find = (pattern: RegExp): string | undefined =>
    log.map((line) => pattern.exec(line)?.[1]).findLast(Boolean);
  const [problem, end] = [find(NOT_CONFINED), find(REJECTED)];
  if (problem)
    return new LabError(`${file.name} cannot be kept from this host's files: ${problem}`);
  if (!log.includes(CONFINED) && account.includes(CONFIG_FOLDER))
    return new LabError(
      `${program.path} cannot be kept from this host's files: it is linked statically, has set-uid or file capabilities, or was started without its LD_PRELOAD`,
    );
  if (end !== undefined) return new DaemonDied(rejectionOf(file, program, Number(end), log));
  // A verdict quotes only the first line.
  const errors = log.slice(-LAST_LINES).flatMap((line) => ERROR.exec(line)?.[1] ?? []);
  const hasGivenUp = account.startsWith(`${file.name} exited`) && errors.length > 0;
  const cause = `${file.path}: ${program.name} gives up: ${errors.slice(-QUOTED_ERRORS).join("; ")}`;
  return new DaemonDied(
    hasGivenUp ? `${cause}\n${account}` : `${account}\nIts file is ${file.path}.`,
  );
}

/** The line ends at the byte `end`. */
function rejectionOf(
  file: DaemonFile,
  program: Program,
  end: number,
  log: readonly string[],
): string {
  const read = Buffer.from(file.content, "base64").toString("utf8", 0, end);
  const lines = read.replace(/\n$/, "").split("\n");
  const line = lines.at(-1) ?? "";
  const reasons = log.filter((each) => /^(%|Inconsistent|There is no such|Ambiguous)/.test(each));
  const why = line.startsWith("\uFEFF")
    ? ["It begins with a byte order mark: save the file without one."]
    : reasons.slice(-1);
  const quote = JSON.stringify(withoutSecrets(line).trim().slice(0, LONGEST_QUOTE));
  const statement = `${file.path}:${lines.length}: ${program.name} ${program.version} rejects ${quote}.`;
  return [statement, ...why].join(" ");
}
