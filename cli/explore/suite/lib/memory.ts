// What the daemons have allocated, by their own account.
import type { Scene } from "gsmlab";
import { daemonOf, DAEMONS, hasPacketData } from "./network.ts";

/** For each block a name such as `osmo-msc has more of struct gsm_sms, 3`, with its number among its kind. */
export async function blocksOf(scene: Scene): Promise<string[]> {
  const running = DAEMONS.filter((name) => hasPacketData(scene.network) || !/pcu|gsn/.test(name));
  const lists = running.map(async (name) => {
    const daemon = await daemonOf(scene, name);
    const report = await daemon.vty("show talloc-context application full").catch(() => []);
    const counts = new Map<string, number>();
    return report.flatMap((line) => {
      // Others are named by their content, or by a line of the source.
      const kind = /^ +(struct \w+) +contains/.exec(line)?.[1];
      if (!kind) return [];
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
      return `osmo-${name} has more of ${kind}, ${counts.get(kind)}`;
    });
  });
  return (await Promise.all(lists)).flat();
}
