// Listens to one direction of a call, and says what is wrong with it.
import { Timeout } from "../../../core/waiting/deadline.ts";
import { nextPulse } from "../../../core/waiting/pulse.ts";
import type { SpeechOptions } from "../../api/index.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { Tally, Witness } from "./witness.ts";

export const DEFAULTS = { timeoutMs: 5000, durationMs: 1000, maxLoss: 0.15 };
const FRAME_MS = 20;
const POLL_MS = 40;
/** How long the last frame gets to arrive. */
const IN_FLIGHT_MS = 400;
/**
 * A busy host stalls, and loses frames in bursts. One of those would decide a short count, so one
 * with too few frames or too much loss goes on, up to this many times its length.
 */
const LONGEST_COUNT = 4;

export interface Hearing {
  tally: Tally;
  /** Completes "Bob …", where `speaker` stands for Alice. */
  flaw: ((speaker: string, nameOf: (imsi: string) => string) => string) | undefined;
}

export async function listen(
  scope: TestScope,
  witness: Witness,
  options: SpeechOptions & { mayLag?: boolean },
): Promise<Hearing> {
  const { timeoutMs, durationMs, maxLoss } = { ...DEFAULTS, ...options };
  const within = (limitMs: number, check: () => Promise<boolean>): Promise<boolean> =>
    scope
      .until({ what: "speech", timeoutMs: limitMs, pollMs: POLL_MS, check })
      .catch((error: unknown) => {
        if (!(error instanceof Timeout) || scope.signal.aborted) throw error;
        return false;
      });
  const count = async (): Promise<Tally> => {
    const read = await witness.end();
    for (let heard = 0; ;) {
      await within(IN_FLIGHT_MS, async () => (await read()).lost === 0);
      const tally = await read();
      if (!options.mayLag || tally.lost === 0 || tally.heard === heard) return tally;
      ({ heard } = tally);
    }
  };
  if (!(await within(timeoutMs, () => witness.hasHeard()))) return judged(await count(), maxLoss);
  await witness.begin();
  for (let round = 1; ; round++) {
    await nextPulse([], { timeoutMs: durationMs, signal: scope.signal });
    const tally = await count();
    const isDoubtful = tally.lost > maxLoss * tally.sent || tally.sent < durationMs / FRAME_MS / 2;
    if (!isDoubtful || tally.damaged > 0 || round === LONGEST_COUNT) return judged(tally, maxLoss);
  }
}

export function judged(tally: Tally, maxLoss: number): Hearing {
  const { sent, heard, lost, damaged, misordered, repeated, strangers } = tally;
  const frames = `${heard} of ${sent} frames arrived whole`;
  const limit = `the limit is ${Math.round(maxLoss * 100)}%`;
  const flaws: [boolean, Hearing["flaw"]][] = [
    [
      strangers.length > 0,
      (speaker, nameOf) => `heard ${strangers.map(nameOf).join(", ")} for ${speaker}: ${frames}`,
    ],
    [damaged > 0, (speaker) => `heard ${damaged} damaged frames from ${speaker}: ${frames}`],
    [heard === 0, (speaker) => `did not hear ${speaker}: ${frames}`],
    [misordered > 0, (speaker) => `heard ${misordered} frames from ${speaker} out of order`],
    [
      lost > maxLoss * sent,
      (speaker) =>
        `lost ${Math.round((100 * lost) / sent)}% of ${speaker}'s speech (${limit}): ${frames}`,
    ],
    [repeated > maxLoss * sent, (speaker) => `heard ${repeated} frames from ${speaker} twice`],
  ];
  return { tally, flaw: flaws.find(([applies]) => applies)?.[1] };
}
