// A thread beside the prompt's JavaScript. For each byte that it reads, it stops whatever runs there.
import { Session } from "node:inspector/promises";
import { Socket } from "node:net";
import { ON_INTERRUPT, WATCHDOG_DESCRIPTOR } from "./messages.ts";

/** The inspector's answers do not keep a thread alive, but this socket does. */
const prompt = new Socket({ fd: WATCHDOG_DESCRIPTOR });
// The command has been killed.
prompt.on("error", () => undefined).on("close", () => process.kill(-process.pid, "SIGKILL"));
prompt.on("data", () => void stop().catch(() => undefined));

async function stop(): Promise<void> {
  const session = new Session();
  session.connectToMainThread();
  const expression = `globalThis[Symbol.for("${ON_INTERRUPT}")]()`;
  await session.post("Runtime.evaluate", { expression });
  await session.post("Runtime.terminateExecution").finally(() => session.disconnect());
}
