// The ssh command line. Host keys are always checked, and nothing ever asks for a password.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { asError, LabError } from "../../../host/errors.ts";

/** The status of ssh itself, as opposed to that of the remote command. */
export const SSH_FAILED = 255;

const OPTIONS = {
  BatchMode: "yes",
  StrictHostKeyChecking: "yes",
  UpdateHostKeys: "no",
  ConnectTimeout: "10",
  ServerAliveInterval: "2",
  ServerAliveCountMax: "3",
  ControlPath: "none",
  LogLevel: "ERROR",
};

/** With `$GSMLAB_SSH_DIR`, its `id`, `known_hosts` and `config` replace the user's own set-up. */
export function sshCommand(user: string, address: string, scratch: string): string[] {
  const folder = process.env.GSMLAB_SSH_DIR;
  const options = Object.entries(OPTIONS).map(([name, value]) => `-o${name}=${value}`);
  const identity = folder ? ownIdentity(folder, scratch) : [];
  return ["ssh", "-T", ...options, ...identity, "-l", user, "--", address];
}

/** Only then does ssh tell why a negotiation or a channel has failed. It also prints the host's banner. */
export function talkative([ssh = "", ...rest]: string[], ...flags: string[]): string[] {
  // The first value of an option counts.
  return [ssh, "-oLogLevel=INFO", ...flags, ...rest];
}

/** Turns an ssh command into one that joins its input and output to a port of the other side. */
export function forwarding(ssh: string[], host: string, port: number): string[] {
  return talkative(ssh, "-W", `[${host}]:${port}`);
}

export function isRefusedForwarding(line: string): boolean {
  return /open failed: (administratively prohibited|unknown channel type)/.test(line);
}

const REFUSALS = [
  ["hostKey", /Host key verification failed/],
  ["login", /Permission denied/],
  ["algorithm", /Unable to negotiate/],
  ["config", /bad configuration options/],
] as const;
export type Refusal = (typeof REFUSALS)[number][0];

/** These are faults of the lab's set-up, which must not count against the device. */
export function refusalIn(output: string): Refusal | undefined {
  return REFUSALS.find(([, words]) => words.test(output))?.[0];
}

/** The environment that ssh needs. */
export function agent(): Record<string, string> {
  const { SSH_AUTH_SOCK } = process.env;
  return SSH_AUTH_SOCK ? { SSH_AUTH_SOCK } : {};
}

function ownIdentity(folder: string, scratch: string): string[] {
  // ssh refuses a key that others can read, as they can in a mounted Secret.
  const key = join(scratch, "ssh-id");
  try {
    writeFileSync(key, `${readFileSync(join(folder, "id"), "utf8").trim()}\n`, { mode: 0o600 });
  } catch (error) {
    throw new LabError(`Cannot read the ssh key: ${asError(error).message}`);
  }
  const hosts = `-oUserKnownHostsFile="${join(folder, "known_hosts")}"`;
  const config = join(folder, "config");
  return ["-F", existsSync(config) ? config : "none", "-i", key, "-oIdentitiesOnly=yes", hosts];
}
