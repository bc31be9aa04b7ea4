// `gsmlab attach`: from a second terminal to a run under way.
import { mkdirSync, mkdtempSync } from "node:fs";
import { join } from "node:path";
import { EXIT, UserError } from "../exit.ts";
import { type Entrance, localRuns } from "./entrance.ts";
import { endHold, openPrompt } from "./prompt.ts";
import { closed, openWireshark, relayPort, showLog, showVty, writeCapture } from "./views.ts";

export interface AttachOptions {
  output: string;
  vty?: string;
  log?: string;
  capture?: boolean;
  port?: number;
  end?: boolean;
}

export async function attach(name: string | undefined, options: AttachOptions): Promise<number> {
  const entrance = await findLocal(name);
  if (!entrance) throw new UserError(NO_RUN);
  return visit(entrance, options);
}

const NO_RUN =
  "no run on this machine takes visitors: start one with gsmlab shell, --pause-on-failure or --wrap";

/** A local run is named as in `sms:virtual (pid 4711)`, and either part will do. */
async function findLocal(name: string | undefined): Promise<Entrance | undefined> {
  const named = (await localRuns()).filter(
    ({ run }) => name === undefined || run.split(/ \(pid |\)$/).includes(name),
  );
  const held = named.filter(({ isHeld }) => isHeld);
  const [first, second] = held.length > 0 ? held : named;
  if (!second) return first?.entrance;
  throw new UserError(`name the run, or its pid: ${named.map(({ run }) => run).join(", ")}`);
}

async function visit(entrance: Entrance, options: AttachOptions): Promise<number> {
  const { vty, log, capture, port, end, output } = options;
  if (vty !== undefined) await showVty(entrance, vty);
  else if (log !== undefined) await showLog(entrance, log, new AbortController().signal);
  else if (port !== undefined) await relayPort(entrance, port);
  else if (capture && process.stdout.isTTY) await closed(await openWireshark(entrance));
  else if (capture) await writeCapture(entrance);
  else if (end) await endHold(entrance);
  else {
    const left = await openPrompt(entrance, {
      isOwner: false,
      saveIn: () => sessionFolder(output),
    });
    if (left.hasFailed) return EXIT.failed;
  }
  return EXIT.passed;
}

/** A new folder for a saved test. */
export function sessionFolder(output: string): string {
  mkdirSync(output, { recursive: true });
  const folder = mkdtempSync(join(output, "session-"));
  return /^\.{0,2}\//.test(folder) ? folder : `./${folder}`;
}
