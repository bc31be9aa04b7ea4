// The virtual lab: software phones behind a stock ofonod on a private D-Bus.
import { mkdir } from "node:fs/promises";
import { nextPulse } from "../core/waiting/pulse.ts";
import type { Air } from "./air/air.ts";
import { type Seed, seedDice } from "./air/dice.ts";
import { openAir } from "./air/open-air.ts";
import { serveAt } from "./phone/at/at-server.ts";
import { Phone, type PhoneProfile } from "./phone/phone.ts";
import { BUS_HERE, busAddress, startMessageBus } from "./services/message-bus.ts";
import { prepareOfonod } from "./services/ofonod.ts";
import { servePhones } from "./services/phone-service.ts";
import type { Service } from "./services/service.ts";

export { buildClockClamp, buildSctpStandIn } from "./preload/build.ts";

const RESTART_PAUSE_MS = 200;

export interface VirtualModem extends Omit<PhoneProfile, "imsi"> {
  /** The modem's D-Bus path, such as `/virt0`. */
  path: string;
  imsi?: string | undefined;
  label?: string | undefined;
}

export interface VirtualLabOptions {
  modems: VirtualModem[];
  /** The addresses at which to offer software transceivers. */
  transceivers?: string[];
  /** Gets the bus socket, `system_bus_socket`. */
  socketDir: string;
  /** Another bus for ofono. To those who use that one, the phones are real modems. */
  ofonoBus?: string;
  stateDir: string;
  log?(line: string): void;
}

export interface VirtualLab {
  dbusAddress: string;
  /** Resolves, with the reason, if the bus dies. The lab cannot recover from that. */
  failed: Promise<string>;
  /**
   * For a lab that serves one run, whose phones would else try the last test's cells first. With a
   * seed, they also forget where they were, and get their random numbers from it.
   */
  beginTest(seed?: Seed): void;
  stop(): Promise<void>;
}

export async function startVirtualLab(options: VirtualLabOptions): Promise<VirtualLab> {
  const log = (line: string): void => options.log?.(line);
  const dbusAddress = busAddress(options.socketDir);
  const stopping = new AbortController();
  const parts: (() => unknown)[] = [];
  const stop = async (): Promise<void> => {
    stopping.abort();
    for (const stopPart of parts.splice(0).reverse()) await stopPart();
  };
  try {
    await mkdir(options.stateDir, { recursive: true, mode: 0o700 });
    const bus = await startMessageBus(options, log);
    parts.push(() => bus.stop());
    const medium = await openAir(log);
    parts.push(() => medium.close());
    const [modems] = await Promise.all([startPhones(options, medium.air, parts, log), bus.ready]);
    // Before ofono, so that whoever has found ofono finds this too.
    parts.push(
      await servePhones(new Map(modems.map(({ path, phone }) => [path, phone])), dbusAddress),
    );
    const startOfonod = await prepareOfonod({
      ...options,
      modems,
      dbusAddress: options.ofonoBus ?? BUS_HERE,
      log,
    });
    let ofonod = startOfonod();
    parts.push(() => ofonod.stop());
    await ofonod.ready;
    void keepRunning(ofonod, () => (ofonod = startOfonod()), stopping.signal, log);
    const failed = new Promise<string>((resolve) => {
      void bus.ended.then((account) => stopping.signal.aborted || resolve(account));
    });
    const beginTest = (seed?: Seed): void => {
      medium.air.forgetCells();
      if (!seed) return;
      seedDice(seed);
      for (const { phone } of modems) phone.sim.forgetLocation();
    };
    return { dbusAddress, failed, beginTest, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function startPhones(
  { modems, transceivers = [] }: VirtualLabOptions,
  air: Air,
  parts: (() => unknown)[],
  log: (line: string) => void,
): Promise<{ path: string; port: number; phone: Phone }[]> {
  for (const address of transceivers) {
    // Its coders take a while to load, which a lab without it need not wait for.
    const { openTransceiver } = await import("./transceiver/open-transceiver.ts");
    const transceiver = await openTransceiver(address, air, log);
    parts.push(() => transceiver.close());
  }
  const ports = [];
  for (const { path, imsi, ...profile } of modems) {
    if (!/^\/\w+$/.test(path) || imsi === undefined) {
      throw new Error(`Virtual modem ${path}: expected a path such as /virt0, and an imsi`);
    }
    const phone = new Phone({ ...profile, imsi }, air, (line) => log(`${path}: ${line}`));
    const server = await serveAt(phone);
    parts.push(() => server.close());
    ports.push({ path, port: server.port, phone });
  }
  return ports;
}

/** Restarts a service whenever it ends, as the init system of a lab host would. */
async function keepRunning(
  first: Service,
  restart: () => Service,
  signal: AbortSignal,
  log: (line: string) => void,
): Promise<void> {
  for (let service = first; ; service = restart()) {
    service.ready.catch(() => undefined);
    const account = await service.ended;
    await nextPulse([], { timeoutMs: RESTART_PAUSE_MS, signal });
    if (signal.aborted) return;
    log(`${account.split("\n")[0]}; starting it again`);
  }
}
