// The modems that a run has on this node, as its pod here sees them on the node's bus.
import { z } from "zod";
import type { LinkAnswer, ModemBrief } from "../../../core/cluster/modem-link.ts";
import { until } from "../../../core/waiting/until.ts";
import { Bus, ignoring, type MethodCall } from "../ofono/bus.ts";
import { setProperty } from "../ofono/device.ts";
import { APPEAR_MS, objectList, SERVICE } from "../ofono/ofono.ts";

const POLL_MS = 200;
const SWITCH_OFF_MS = 10_000;
const NEVER = new AbortController().signal;

export class GrantedModems {
  readonly dbusAddress: string;
  readonly areVirtual: boolean;
  readonly #paths: unknown[];

  constructor(modems: ModemBrief["modems"], dbusAddress: string) {
    this.dbusAddress = dbusAddress;
    this.areVirtual = modems.some(({ virtual }) => virtual);
    this.#paths = modems.map(({ path }) => path);
  }

  /** Those that ofono has now. One that is plugged in again gets another D-Bus path. */
  async list(): Promise<NonNullable<LinkAnswer["modems"]>> {
    const reply = await this.ofono({ path: "/", interface: "Manager", member: "GetModems" });
    return objectList
      .parse(reply)[0]
      .filter(([path, { SystemPath }]) =>
        [path, SystemPath].some((each) => this.#paths.includes(each)),
      )
      .map(([path, { SystemPath }]) => [
        path,
        { SystemPath: z.string().safeParse(SystemPath).data },
      ]);
  }

  /** Their D-Bus paths, once all have appeared or have had their time. */
  async awaitPaths(): Promise<string[]> {
    let paths: string[] = [];
    const check = async (): Promise<boolean> => {
      paths = (await this.list().catch(() => [])).map(([path]) => path);
      return paths.length === this.#paths.length;
    };
    const wait = { what: "the modems", timeoutMs: APPEAR_MS, pollMs: POLL_MS, check };
    await until(wait, NEVER).catch(() => undefined);
    return paths;
  }

  async switchOff(): Promise<void> {
    const signal = AbortSignal.timeout(SWITCH_OFF_MS);
    const cut = async (path: string): Promise<boolean> => {
      const off = this.ofono({ path, ...setProperty("Modem", "Powered", false) });
      if (await off.catch(ignoring())) return true;
      // ofono is busy with another change, or guards an emergency call.
      await this.ofono({ path, interface: "VoiceCallManager", member: "HangupAll" }).catch(
        ignoring(),
      );
      return false;
    };
    const wait = { timeoutMs: SWITCH_OFF_MS, pollMs: POLL_MS };
    const switching = (await this.list()).map(([path]) =>
      until({ ...wait, what: `${path} to power off`, check: () => cut(path) }, signal),
    );
    for (const each of await Promise.allSettled(switching))
      if (each.status === "rejected") throw each.reason;
  }

  /** `interface` lacks its prefix. */
  ofono(call: Omit<MethodCall, "destination">): Promise<unknown[]> {
    return this.call({ ...call, destination: SERVICE, interface: `${SERVICE}.${call.interface}` });
  }

  /** On a connection of its own, since the bus may have been restarted. */
  async call(call: MethodCall): Promise<unknown[]> {
    const bus = await Bus.open(this.dbusAddress);
    return bus.call(call, { timeoutMs: SWITCH_OFF_MS }).finally(() => bus.close());
  }
}
