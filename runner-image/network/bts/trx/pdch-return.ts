// osmo-bts-trx turns a TCH/F_PDCH timeslot into a PDCH that carries nothing, if its PCU is
// connected at that moment: it starts the channels of a TCH/F. A PCU that connects anew mends that.
import type { Program } from "../../../host/builds/programs.ts";
import type { Daemon } from "../../../host/process/daemon.ts";
import type { BtsLaunch, PcuSite } from "../driver.ts";

/** The releases 1.5 to 1.12. A build from Git has a longer version, and is judged as it is. */
const AFFECTED = /^1\.([5-9]|1[0-2])\.\d+$/;
const ACKNOWLEDGED = "Tx PDCH ACT ACK";

export function mendingPdchReturn(
  site: PcuSite,
  { scope }: BtsLaunch,
  { daemon, program }: { daemon: Daemon; program: Program },
): PcuSite {
  if (!AFFECTED.test(program.version)) return site;
  let pcu: Daemon | undefined;
  daemon.logged.subscribe(() => {
    if (!pcu?.running || !daemon.lines.at(-1)?.includes(ACKNOWLEDGED)) return;
    scope.run.note(
      `${program.name} ${program.version} does not bring the PDCH of a TCH/F_PDCH timeslot back, ` +
        "so its PCU was restarted after each such switch.",
    );
    pcu.bounce();
  });
  return { ...site, start: async (spec, values) => (pcu = await site.start(spec, values)) };
}
