// Brings the packets of a granted modem's context to a UDP port on this node's loopback interface.
import { tmpdir } from "node:os";
import {
  PHONE_INTERFACE,
  PHONE_METHODS,
  PHONE_SERVICE,
} from "../../../core/virtual-link/phone-service.ts";
import { properties } from "../ofono/ofono.ts";
import { interfaceOf } from "../ofono/packet-context.ts";
import { type OwnedProcess, startProcess } from "../../../core/process/owned-process.ts";
import { namespaceTool } from "../../packet-data/programs.ts";
import { shieldCommand, SHIELDED } from "../../packet-data/shield.ts";
import type { GrantedModems } from "./granted-modems.ts";

interface Exported {
  port: number;
  likeness: string[];
  close: () => void;
}

/** The runner names only the context. Its port or interface is what this node says. */
export async function exportContext(modems: GrantedModems, context: string): Promise<Exported> {
  const [path] = (await modems.list()).find(([each]) => context.startsWith(`${each}/`)) ?? [];
  if (path === undefined) throw new Error(`${context} is of no modem of this run`);
  if (modems.areVirtual) {
    const call = {
      destination: PHONE_SERVICE,
      path,
      interface: PHONE_INTERFACE,
      member: "Context",
    };
    const [reply] = await modems.call({ ...call, signature: "s", body: ["{}"] });
    const told = PHONE_METHODS.Context.reply.parse(JSON.parse(String(reply)));
    if (!told) throw new Error(`${context} is not active`);
    return { port: told.port, likeness: [], close: () => undefined };
  }
  const [values] = await modems.ofono({
    path: context,
    interface: "ConnectionContext",
    member: "GetProperties",
  });
  const name = interfaceOf(properties.parse(values));
  if (name === undefined) throw new Error(`ofono names no interface for ${context}`);
  return exportInterface(name);
}

async function exportInterface(name: string): Promise<Exported> {
  const started: OwnedProcess[] = [];
  const close = (): void => started.forEach((each) => void each.stop(0));
  const start = (command: string[], ready: RegExp): Promise<string> =>
    new Promise((resolve, reject) => {
      const fail = (why: string): void => (
        close(),
        reject(new Error(`Cannot copy the packets of ${name}: ${why}`))
      );
      let last = "";
      const onLine = (line: string): void => {
        if (ready.test((last = line))) resolve(line);
        if (line.includes("Error")) fail(line);
      };
      const child = startProcess({ command, cwd: tmpdir(), netAdmin: true, onLine });
      started.push(child);
      void child.ended.then(({ account }) => fail(last || account));
    });
  const [announcement] = await Promise.all([
    start(namespaceTool("export", name), /^ready /),
    start(shieldCommand(name), SHIELDED),
  ]);
  const [, port, ...likeness] = announcement.split(" ");
  return { port: Number(port), likeness, close };
}
