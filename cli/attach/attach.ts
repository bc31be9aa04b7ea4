// `gsmlab attach`: from a second terminal to a run under way.
import type { ClusterOptions } from "../cluster/kubectl.ts";
import { EXIT, UserError } from "../exit.ts";
import { type Entrance, localRuns } from "./entrance.ts";
import { openPrompt } from "./prompt.ts";
import { sessionFolder } from "./saved-test.ts";
import { closed, openWireshark, relayPort, showLog, showVty, writeCapture } from "./views.ts";
import { endHold, extendHold } from "./visit.ts";

export interface AttachOptions extends ClusterOptions {
  output: string;
  vty?: string;
  log?: string;
  capture?: boolean;
  port?: number;
  extend?: string;
  end?: boolean;
}

export async function attach(name: string | undefined, options: AttachOptions): Promise<number> {
  const isInCluster = (options.namespace ?? options.context ?? options.kubeconfig) !== undefined;
  const local = isInCluster ? undefined : await findLocal(name);
  if (local) return visit(local, options);
  if (name === undefined) throw new UserError(isInCluster ? "name a TestRun" : NO_RUN);
  const { entranceOf } = await import("./pod-entrance.ts");
  const entrance = await entranceOf(name, options).catch((error: Error) => {
    throw isInCluster
      ? error
      : new UserError(
          `${error.message}\nNor is ${name} a run on this machine that takes visitors.`,
        );
  });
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
  const { vty, log, capture, port, extend, end, output } = options;
  if (vty !== undefined) await showVty(entrance, vty);
  else if (log !== undefined) await showLog(entrance, log, new AbortController().signal);
  else if (port !== undefined) await relayPort(entrance, port);
  else if (capture && process.stdout.isTTY) await closed(await openWireshark(entrance));
  else if (capture) await writeCapture(entrance);
  else if (extend !== undefined) console.log(await extendHold(entrance, extend));
  else if (end) await endHold(entrance);
  else {
    const left = await openPrompt(entrance, {
      isOwner: false,
      saveIn: () => sessionFolder(output),
    });
    if (left.failure !== undefined) return EXIT.failed;
  }
  return EXIT.passed;
}
