// What a person can have of a test's network besides the prompt.
import { createReadStream, watch } from "node:fs";
import type { Socket } from "node:net";
import { join } from "node:path";
import type { Duplex } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { Wish } from "../../../core/cluster/attach.ts";
import { CAPTURE_FILE } from "../../../core/results/run-result.ts";
import { means } from "../../../core/builds/trials/tooling.ts";
import { nextPulse, Pulse } from "../../../core/waiting/pulse.ts";
import { asError, UsageError } from "../../host/errors.ts";
import { dial, dialConsole } from "../../host/process/consoles.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { BTS_VTY_PORT } from "../../network/bts/console.ts";

/** Radios have no `Element` that knows their port. */
const RADIO_VTY_PORTS = { trx: 4237, bts: BTS_VTY_PORT };

type StreamWish = Extract<Wish, { want: "vty" | "log" | "capture" | "port" }>;

/** Throws if the wish cannot be met. Otherwise returns what serves the connection. */
export async function openStream(
  scope: TestScope,
  wish: StreamWish,
): Promise<(client: Socket) => Promise<unknown>> {
  if (wish.want === "capture") return (client) => follow(join(scope.folder, CAPTURE_FILE), client);
  if (wish.want === "port") return relayTo(`port ${wish.port}`, dial("127.0.0.1", wish.port));
  const [name, program] = daemonMeant(scope, wish.daemon);
  if (wish.want === "log") {
    const log = join(scope.folder, name, `${program}.log`);
    return (client) =>
      wish.follow ? follow(log, client) : pipeline(createReadStream(log), client);
  }
  const port = scope.vtyPorts.get(name) ?? RADIO_VTY_PORTS[means("trx", program) ? "trx" : "bts"];
  const loggingIn = dialConsole(scope, name, { kind: "vty", port }).then((vty) => {
    vty.write(`${scope.run.consolePassword}\r`);
    return vty;
  });
  return relayTo(`the VTY of ${name}`, loggingIn);
}

/** By its program, or by its whole name if there are several. */
function daemonMeant({ daemons }: TestScope, word: string): [name: string, program: string] {
  const fits = ([name, program]: [string, string]): boolean =>
    [word, `osmo-${word}`].includes(name) || means(word, program);
  const [first, ...others] = [...daemons].filter(fits);
  if (first && others.length === 0) return first;
  const choice = (first ? [first, ...others] : [...daemons]).map(([name]) => name).join(", ");
  throw new UsageError(
    first
      ? `"${word}" could be ${choice}: name one of them`
      : `There is no daemon "${word}". The test has started: ${choice || "none"}`,
  );
}

async function relayTo(
  what: string,
  dialling: Promise<Duplex>,
): Promise<(client: Socket) => Promise<unknown>> {
  const server = await dialling.catch((error: unknown) => {
    throw new UsageError(`Nothing answers at ${what} (${asError(error).message})`);
  });
  return (client) => pipeline(client, server, client);
}

/** From its beginning, until the client has gone. */
async function follow(file: string, client: Socket): Promise<void> {
  const changed = new Pulse();
  let hasChanged = true;
  const notice = (): void => ((hasChanged = true), changed.fire());
  const watcher = watch(file, notice);
  client.on("close", notice).on("end", () => client.destroy());
  client.resume();
  try {
    for (let start = 0; !client.destroyed;) {
      if (!hasChanged) await nextPulse([changed]);
      hasChanged = false;
      for await (const chunk of createReadStream(file, { start })) {
        start += Buffer.byteLength(chunk);
        await new Promise((resolve) => client.write(chunk, resolve));
      }
    }
  } finally {
    watcher.close();
  }
}
