import { existsSync } from "node:fs";
import { join } from "node:path";
import { DAEMONS } from "../../../core/lab/resources/daemons.ts";
import { UsageError } from "../../host/errors.ts";
import { Element } from "../osmocom/element.ts";
import { writeConfig } from "../../host/process/config-file.ts";
import { relocating } from "../../host/process/confinement.ts";
import type { Daemon } from "../../host/process/daemon.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { BtsLaunch, PcuSite } from "./driver.ts";
import { mayUseRealtime } from "./launch.ts";

/** In the folder where the BTS runs, as its template says. */
export const PCU_SOCKET = "pcu.sock";
const SOCKET_MS = 120_000;

export interface PcuOwner {
  label: string;
  address: string;
  isKeptAlive(): boolean;
  /** The BTS's present start, if it runs. One with a PCU of its own has no site. */
  launched(): { launch: BtsLaunch; site: PcuSite | undefined } | undefined;
}

/** The osmo-pcu of one BTS. It runs where the BTS does, because they share a socket. */
export class Pcu extends Element {
  readonly #bts: PcuOwner;

  constructor(scope: TestScope, bts: PcuOwner) {
    super(scope, DAEMONS.pcu, bts.address);
    this.#bts = bts;
  }

  async isBtsReady(): Promise<boolean> {
    const launched = this.#bts.launched();
    return launched !== undefined && (launched.site?.hasSocket() ?? true);
  }

  override async start(): Promise<void> {
    const { label } = this.#bts;
    const launched = this.#bts.launched();
    if (!launched) throw new UsageError(`Start ${label} before its PCU`);
    if (!launched.site) return;
    // A PCU that finds no socket waits 5 s for its next try.
    await this.scope.until({
      what: `${label} to offer its PCU socket`,
      timeoutMs: SOCKET_MS,
      pollMs: launched.site.pollMs,
      check: () => this.isBtsReady(),
    });
    await super.start();
  }

  override isRunning(): boolean {
    const launched = this.#bts.launched();
    return (launched !== undefined && !launched.site) || super.isRunning();
  }

  protected configuration(): object {
    const { bts, bscAddress: bsc } = this.#bts.launched()?.launch ?? {};
    return { bts, bsc };
  }

  protected override async launch(values: object, isKeptAlive: () => boolean): Promise<Daemon> {
    const { launch, site } = this.#bts.launched() ?? {};
    if (!launch || !site) throw new UsageError(`${this.#bts.label} has stopped`);
    // It exits when its BTS does. So it comes back with one that is kept alive, and stops first.
    const comesBack = (): boolean => isKeptAlive() || this.#bts.isKeptAlive();
    const daemon = await site.start(
      { name: this.name, party: "PCU", isKeptAlive: comesBack, endsWithAnother: true },
      values,
    );
    launch.onStop(() => this.stop());
    return daemon;
  }
}

/** For a BTS whose daemon has this name, and runs on the node. */
export function pcuOnNode(launch: BtsLaunch, btsDaemon: string): PcuSite {
  const { scope } = launch;
  return {
    pollMs: 10,
    hasSocket: () => Promise.resolve(existsSync(join(scope.scratch, btsDaemon, PCU_SOCKET))),
    async start(spec, values) {
      const program = await scope.run.programs.get(DAEMONS.pcu.program);
      const socket = join("..", btsDaemon, PCU_SOCKET);
      const realtime = await mayUseRealtime(scope);
      const config = writeConfig(scope, { ...spec, program }, { ...values, socket, realtime });
      return launch.startDaemon({ ...spec, program, args: ["-c", config], env: ownPort(launch) });
    },
  };
}

/** osmo-pcu takes its port on every address, and a network's own cells may all have the same. */
function ownPort({ scope, bts: { id, addr: host = "" } }: BtsLaunch): Record<string, string> {
  const port = scope.run.options.network?.cells.find(({ bts }) => bts.id === id)?.gb?.port;
  if (port === undefined) return {};
  return relocating(scope, { host, moves: [{ from: "0.0.0.0", port, to: host }] });
}
