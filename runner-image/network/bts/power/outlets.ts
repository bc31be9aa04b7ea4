// Switchable power strips. Ports count from 1.
import { setTimeout as sleep } from "node:timers/promises";
import {
  basicCredentials,
  parseStripAddress,
} from "../../../../core/lab/resources/strip-address.ts";
import type { PowerStrip } from "../../../../core/planning/run-plan/bts-needs.ts";
import { findOnPath } from "../../../host/builds/programs.ts";
import { runCommand } from "../../../host/process/command.ts";

const TIMEOUT_MS = 5000;
/** An Intellinet outlet switches after a delay of its own, which is up to 12 s as it is sold. */
const SWITCH_MS = 18_000;
const PAUSE_MS = 300;

export interface Outlet {
  device: string;
  port: number;
}

/** Resolves once the strip itself reports the new state. */
export type SwitchOutlet = (outlet: Outlet, on: boolean) => Promise<void>;

export const SWITCHES: Record<PowerStrip, SwitchOutlet> = {
  intellinet: switchIntellinet,
  sispm: switchSispm,
};

/** `device` is a host, with `user:password@` before it if the strip asks for them. */
export async function askIntellinet(device: string, path = "/status.xml"): Promise<string> {
  const address = parseStripAddress(device);
  const { origin } = new URL((address.scheme || "http://") + address.host);
  const login = `Basic ${basicCredentials(address)}`;
  const headers: Record<string, string> = address.user ? { Authorization: login } : {};
  const response = await fetch(origin + path, { headers, signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!response.ok) throw new Error(`HTTP status ${response.status}`);
  return response.text();
}

async function switchIntellinet({ device, port }: Outlet, on: boolean): Promise<void> {
  const order = `outlet${port - 1}=1&op=${on ? 0 : 1}&submit=Anwenden`;
  await askIntellinet(device, `/control_outlet.htm?${order}`);
  await confirm(on, async () => {
    // Its small web server may miss a request while it switches.
    const status = await askIntellinet(device).catch(() => "");
    const state = new RegExp(`<outletStat${port - 1}>\\s*(\\w+)`).exec(status);
    return state?.[1] ?? "nothing";
  });
}

/** `device` is the serial number that `sispmctl -s` lists. */
async function switchSispm({ device, port }: Outlet, on: boolean): Promise<void> {
  const sispmctl = findOnPath("sispmctl");
  if (!sispmctl) throw new Error("sispmctl is not installed");
  const command = [sispmctl, "-q", "-D", device, on ? "-o" : "-f", `${port}`, "-g", `${port}`];
  // The strip is busy while another run switches one of its other ports.
  await confirm(
    on,
    async () => (await runCommand({ command, cwd: "/", timeoutMs: TIMEOUT_MS })).output,
  );
}

async function confirm(on: boolean, readState: () => Promise<string>): Promise<void> {
  const deadline = performance.now() + SWITCH_MS;
  for (;;) {
    const state = await readState();
    if (state.toLowerCase() === (on ? "on" : "off")) return;
    if (performance.now() > deadline) throw new Error(`it answers "${state}"`);
    await sleep(PAUSE_MS);
  }
}
