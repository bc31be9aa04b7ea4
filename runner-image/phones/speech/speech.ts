// Checks that the two ends of a call hear each other.
import type { Speech, SpeechFrames, SpeechJudge, SpeechOptions } from "../../api/index.ts";
import { CheckFailed, LabError } from "../../host/errors.ts";
import { CaptureReader } from "../../host/process/capture-reader.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import { type Hearing, listen } from "./listening.ts";
import { askPhones, type Voice } from "./phone-witness.ts";
import { type RtpPath, watchRtp } from "./rtp-witness.ts";
import { readRtp, type RtpEnd, type RtpFrame } from "./rtp.ts";
import { traceSpeech } from "./trace.ts";

const BY_RTP =
  "Speech was judged by the RTP to and from the BTS. What the modems heard was not checked.";

const NO_FRAMES = { sent: 0, heard: 0, lost: 0, damaged: 0 };

/** One end of a call. */
export interface Leg {
  voice: Voice;
  /** Its RTP port and who has that, if a controller of the test has a speech channel for it. */
  channel: (RtpEnd & { owner: string; allowsDtx(): Promise<boolean> }) | undefined;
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
  const judgedBy = chooseJudge(scope, [a, b], options.judgedBy);
  const since = Date.now() / 1000;
  const frames = recordRtp(scope, since);
  const names = new Map([a, b].map(({ voice }) => [voice.id, voice.label]));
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
        : await askPhones(speaker.voice, listener.voice);
    const hearing = await listen(scope, witness, { ...options, mayLag });
    const flaw = hearing.flaw?.(speaker.voice.label, (imsi) => names.get(imsi) ?? `IMSI ${imsi}`);
    if (flaw === undefined) return hearing;
    const where = path && scope.isCapturing ? trace(scope, path, since, [speaker, listener]) : "";
    return { ...hearing, problem: `${listener.voice.label} ${flaw}. ${where}`.trim() };
  };
  const [there, back] = await Promise.all([follow(a, b), follow(b, a)]);
  const speech = { judgedBy, there: framesOf(there), back: framesOf(back) };
  record(scope, speech);
  const problems = [there, back].flatMap(({ problem }) => problem ?? []);
  if (problems.length > 0) throw new CheckFailed("BadSpeech", problems.join("\n"));
  return speech;
}

function chooseJudge(scope: TestScope, legs: Leg[], wanted: SpeechJudge | undefined): SpeechJudge {
  if (wanted === "phones" || (!wanted && legs.every(({ voice }) => voice.counts))) return "phones";
  if (!scope.isCapturing) {
    throw new LabError("Speech cannot be judged by its RTP: the run has no packet capture");
  }
  const without = legs.find(({ channel }) => !channel);
  if (without) throw new CheckFailed("BadSpeech", `${without.voice.label} has no speech channel`);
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
  return traceSpeech(path, since, {
    speakerBts: speaker.channel?.owner ?? "",
    listenerBts: listener.channel?.owner ?? "",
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
