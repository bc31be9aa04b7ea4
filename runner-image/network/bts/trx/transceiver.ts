// The transceiver of an osmo-bts-trx: osmo-trx here or over ssh, a sysmoCell 5000's, or external.
import {
  type Login,
  type Transceiver,
  TRANSCEIVER_ENDING,
} from "../../../../core/planning/run-plan/bts-needs.ts";
import { Timeout } from "../../../../core/waiting/deadline.ts";
import type { Program } from "../../../host/builds/programs.ts";
import { asError, DaemonDied, LabError } from "../../../host/errors.ts";
import { writeConfig } from "../../../host/process/config-file.ts";
import type { Daemon } from "../../../host/process/daemon.ts";
import type { BtsLaunch } from "../driver.ts";
import { mayUseRealtime, requireAddress, untilDevice } from "../launch.ts";
import { hasPowerSupply } from "../power/power-cycle.ts";
import { RemoteHost } from "../remote/remote-host.ts";
import { powerOff } from "./power-off.ts";

const PACKAGE = "osmo-trx";
const READY = "Transceiver active with";
/** A USRP first loads its firmware. */
const START_MS = 120_000;
/** An init system needs this long to restart an osmo-trx that a killed run has taken down. */
const ANSWER_MS = 30_000;
const UNLOCK = { timeoutMs: 50_000, pollMs: 5000 };

/** Resolves when it is ready for osmo-bts-trx. */
export function prepareTransceiver(launch: BtsLaunch, trx: Transceiver): Promise<void> {
  if (trx.kind === "external") return awaitExternalTransceiver(launch, trx.address);
  if (trx.kind === "sc5") return reach(launch, trx).then((host) => unlockSysmoCell(launch, host));
  return startOsmoTrx(launch, trx);
}

async function startOsmoTrx(
  launch: BtsLaunch,
  trx: Extract<Transceiver, { program: string }>,
): Promise<void> {
  const { scope, bts } = launch;
  const { address } = trx;
  if (!/^osmo-trx-\w+$/.test(trx.program))
    throw new LabError(`${bts.label}: osmo_trx.type: expected uhd, lms or sc5`);

  const name = `${trx.program}_${address}`;
  const configure = (program: Program, realtime: boolean): string => {
    const template = { name: PACKAGE, version: program.version };
    return writeConfig(scope, { name, program: template }, { bts, address, realtime });
  };
  const unpacked = scope.run.trial?.packages.get(PACKAGE);
  let isReady = false;
  // A released osmo-trx that cannot start has found no radio. One under test may just be broken.
  const blame = (problem: string): Error =>
    isReady || unpacked
      ? new DaemonDied(problem)
      : new LabError(`${bts.label}: ${problem}`, bts.id);

  let daemon: Daemon;
  if (trx.kind === "local") {
    const program = await scope.run.programs.get(PACKAGE, trx.program);
    const args = ["-C", configure(program, await mayUseRealtime(scope))];
    daemon = launch.startDaemon({ name, program, args, onDeath: blame });
  } else {
    const host = await reach(launch, trx);
    const fits = unpacked !== undefined && (await host.isOfOurArchitecture());
    const program = await host.install(trx.program, fits ? unpacked : undefined);
    const config = configure(program, await host.mayUseRealtime());
    daemon = await host.start({
      name,
      program,
      configFlag: "-C",
      config,
      args: [],
      ending: TRANSCEIVER_ENDING,
      onDeath: blame,
    });
  }
  await scope
    .until({
      what: `${name} to become active`,
      timeoutMs: START_MS,
      wakeOn: [daemon.logged],
      check: () => daemon.lines.some((line) => line.includes(READY)),
      seen: () => daemon.describeLog(),
    })
    .catch((error: unknown) =>
      Promise.reject(error instanceof Timeout ? blame(error.message) : error),
    );
  isReady = true;
}

/** Finds a dead one before the build under test does, and silences one that a killed run left on. */
async function awaitExternalTransceiver(launch: BtsLaunch, address: string): Promise<void> {
  const { bts } = launch;
  let problem = "";
  await untilDevice(launch, {
    what: `its transceiver at ${address} to answer`,
    timeoutMs: hasPowerSupply(bts) ? START_MS : ANSWER_MS,
    async check() {
      problem = await powerOff(requireAddress(bts), address).then(
        () => "",
        (error: unknown) => asError(error).message,
      );
      return problem === "";
    },
    seen: () => problem,
  });
}

async function reach(launch: BtsLaunch, login: Login): Promise<RemoteHost> {
  const host = new RemoteHost(launch, login);
  if (hasPowerSupply(launch.bts)) await host.awaitBoot();
  return host;
}

async function unlockSysmoCell(launch: BtsLaunch, host: RemoteHost): Promise<void> {
  let answer = "";
  await untilDevice(launch, {
    what: "its transceiver to unlock",
    ...UNLOCK,
    async check() {
      const { status, output } = await host.run("/cx/bin/ccli -c gsm.unlock");
      answer = output;
      return status === 0 && output.includes("OK");
    },
    seen: () => answer,
  });
}
