// Logs in where a BTS or its transceiver runs, as a run would.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fault, ok, warning, type Finding } from "../../core/cluster/doctor.ts";
import { needsOfBts, type Login } from "../../core/planning/run-plan/bts-needs.ts";
import type { PlannedBts } from "../../core/planning/run-plan/format.ts";
import { hasPowerSupply } from "../network/bts/power/power-cycle.ts";
import {
  agent,
  forwarding,
  isRefusedForwarding,
  type Refusal,
  refusalIn,
  SSH_FAILED,
  sshCommand,
  talkative,
} from "../network/bts/remote/ssh.ts";
import { findOnPath } from "../host/builds/programs.ts";
import { asError } from "../host/errors.ts";
import { runCommand, type CommandResult } from "../host/process/command.ts";
import type { Site } from "./site.ts";

const LOGIN_MS = 30_000;
const SECRET = "the Secret that the chart's runner.sshSecret names";
/** Nothing listens there, so the server's refusal tells only whether it would forward at all. */
const CLOSED_PORT = 1;

export async function checkLogin(site: Site, bts: PlannedBts): Promise<Finding[]> {
  const { login } = needsOfBts(bts);
  if (!login || !["ssh", "setpriv"].every(findOnPath)) return [];
  const folder = process.env.GSMLAB_SSH_DIR;
  if (site.inPod && !folder) {
    const remedy =
      "put id and known_hosts in a Secret, and name it in the chart's runner.sshSecret";
    return [fault(`${bts.label} is reached over ssh, and pods have no key`, remedy)];
  }
  const place = site.inPod ? SECRET : (folder ?? "~/.ssh");
  const scratch = mkdtempSync(join(tmpdir(), "gsmlab-"));
  try {
    return [await logIn(bts, login, { place, scratch })];
  } catch (error) {
    return [fault(asError(error).message, `put the private key as id in ${place}`)];
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

async function logIn(
  bts: PlannedBts,
  login: Login,
  { place, scratch }: { place: string; scratch: string },
): Promise<Finding> {
  const name = `${bts.label} (${login.user}@${login.address})`;
  const ssh = sshCommand(login.user, login.address, scratch);
  const run = (command: string[]): Promise<CommandResult> =>
    runCommand({ command, cwd: scratch, env: agent(), timeoutMs: LOGIN_MS });
  const { status, output } = await run([...talkative(ssh), "command -v tar"]);
  const words = output.split("\n").at(-1) || "no answer";
  const refusal = refusalIn(output);
  if (refusal) return fault(`ssh to ${name} fails: ${words}`, remedies(login, place)[refusal]);
  if (status === SSH_FAILED || status === undefined) {
    const text = `${name} cannot be reached: ${words}`;
    return hasPowerSupply(bts)
      ? warning(text, "its outlet is off between runs: switch it on to check the login")
      : fault(text, "check its power, its cable, its ssh server and its address in the pool");
  }
  if (status !== 0) return fault(`${name} has no tar`, "install tar on it");
  if (!isRefusedForwarding((await run(forwarding(ssh, "127.0.0.1", CLOSED_PORT))).output))
    return ok(`ssh to ${name}`);
  const text = `${name} forbids TCP forwarding, so no console there can be reached, such as a PCU's`;
  return warning(text, "allow it in its ssh server and in authorized_keys");
}

function remedies({ user, address }: Login, place: string): Record<Refusal, string> {
  return {
    hostKey: `add the line of "ssh-keyscan ${address}" to known_hosts in ${place}`,
    login: `add the public key of id in ${place} to ~${user}/.ssh/authorized_keys on ${address}`,
    algorithm: `add "HostKeyAlgorithms +ssh-rsa" and "PubkeyAcceptedAlgorithms +ssh-rsa", or what else it offers, to config in ${place}`,
    config: `correct config in ${place}`,
  };
}
