// Checks that two modems in a call hear each other.
import type { Speech, SpeechFrames, SpeechJudge, SpeechOptions } from "../../api/index.ts";
import { CheckFailed, LabError, UsageError } from "../../host/errors.ts";
import type { Modem } from "../ofono/modem.ts";
import { CaptureReader } from "../../host/process/capture-reader.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { type Hearing, listen } from "./listening.ts";
import { askPhones } from "./phone-witness.ts";
import { type RtpPath, watchRtp } from "./rtp-witness.ts";
import { readRtp, type RtpEnd, type RtpFrame } from "./rtp.ts";
import { traceSpeech } from "./trace.ts";

const BY_RTP =
  "Speech was judged by the RTP to and from the BTS. What the modems heard was not checked.";

const NO_FRAMES = { sent: 0, heard: 0, lost: 0, damaged: 0 };

/** One end of a call. */
export interface Leg {
  modem: Modem;
  /** Its cell's label and RTP port, if a controller of the test has a speech channel for it. */
  channel: (RtpEnd & { bts: string; allowsDtx(): Promise<boolean> }) | undefined;
  /** Why no speech can be expected on that cell. */
  lack: string | undefined;
}

export async function checkSpeech(
  scope: TestScope,
  [a, b]: [Leg, Leg],
  options: SpeechOptions,
): Promise<Speech> {
  const lack = a.lack ?? b.lack;
  if (lack) {
    scope.skipCheck(`Speech was not checked: ${lack}`);
    scope.kpis.speech_judged_by = "nobody";
    return { judgedBy: "nobody", there: NO_FRAMES, back: NO_FRAMES };
  }
  const judgedBy = await chooseJudge(scope, [a, b], options.judgedBy);
  const since = Date.now() / 1000;
  const frames = recordRtp(scope, since);
  const names = new Map([
    [await a.modem.imsi(), a.modem.label],
    [await b.modem.imsi(), b.modem.label],
  ]);
  // With TRXD version 0, a BTS queues a blank frame for each one of a stall. Those delay the rest.
  const mayLag = scope.run.plan.resources.bts.some(
    ({ osmo_trx }) => osmo_trx.max_trxd_version === 0,
  );
  const follow = async (speaker: Leg, listener: Leg): Promise<Hearing & { problem?: string }> => {
    const path = speaker.channel &&
      listener.channel && { from: speaker.channel, to: listener.channel, frames };
    const witness =
      judgedBy === "rtp" && path
        ? watchRtp(path, await path.from.allowsDtx())
        : await askPhones(speaker.modem, listener.modem);
    const hearing = await listen(scope, witness, { ...options, mayLag });
    const flaw = hearing.flaw?.(speaker.modem.label, (imsi) => names.get(imsi) ?? `IMSI ${imsi}`);
    if (flaw === undefined) return hearing;
    const where = path && scope.isCapturing ? trace(scope, path, since, [speaker, listener]) : "";
    return { ...hearing, problem: `${listener.modem.label} ${flaw}. ${where}`.trim() };
  };
  const [there, back] = await Promise.all([follow(a, b), follow(b, a)]);
  const speech = { judgedBy, there: framesOf(there), back: framesOf(back) };
  record(scope, speech);
  const problems = [there, back].flatMap(({ problem }) => problem ?? []);
  if (problems.length > 0) throw new CheckFailed("BadSpeech", problems.join("\n"));
  return speech;
}

async function chooseJudge(
  scope: TestScope,
  legs: Leg[],
  wanted: SpeechJudge | undefined,
): Promise<SpeechJudge> {
  const software = await Promise.all(legs.map(({ modem }) => modem.software.exists()));
  if (wanted !== "rtp" && !software.includes(false)) return "phones";
  if (wanted === "phones") throw new UsageError("Only software phones can tell what they hear");
  if (!scope.isCapturing) {
    throw new LabError("Speech cannot be judged by its RTP: the run has no packet capture");
  }
  const without = legs.find(({ channel }) => !channel);
  if (without) throw new CheckFailed("BadSpeech", `${without.modem.label} has no speech channel`);
  scope.capture.readBy = "test";
  scope.run.note(BY_RTP);
  return "rtp";
}

function recordRtp(scope: TestScope, since: number): RtpPath["frames"] {
  const capture = new CaptureReader(scope);
  const frames: RtpFrame[] = [];
  return () => {
    // A frame that arrives just after the start was sent just before it.
    for (const packet of capture.next())
      if (packet.time >= since - 1) frames.push(...readRtp(packet));
    return frames;
  };
}

function trace(
  scope: TestScope,
  path: RtpPath,
  since: number,
  [speaker, listener]: [Leg, Leg],
): string {
  const btsOf = ({ modem, channel }: Leg): string => `${modem.label}'s BTS (${channel?.bts})`;
  return traceSpeech(path, since, {
    speakerBts: btsOf(speaker),
    listenerBts: btsOf(listener),
    of: (address) =>
      scope.elements.some((element) => element.role === "mgw" && element.address === address)
        ? `osmo-mgw_${address}`
        : address,
  });
}

function framesOf({ tally: { sent, heard, lost, damaged } }: Hearing): SpeechFrames {
  return { sent, heard, lost, damaged };
}

/** The KPIs add up both directions and all of a test's checks, so their names never vary. */
function record(scope: TestScope, { judgedBy, there, back }: Speech): void {
  scope.kpis.speech_judged_by = judgedBy;
  for (const [name, frames] of [there, back].flatMap((each) => Object.entries({ ...each }))) {
    const kpi = `speech_frames_${name}`;
    scope.kpis[kpi] = Number(scope.kpis[kpi] ?? 0) + frames;
  }
  scope.log(`speech, judged by ${judgedBy}: ${JSON.stringify({ there, back })}`);
}
