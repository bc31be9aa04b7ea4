// The chart's values, as its template hands them over in $GSMLAB_SETTINGS.
import { z } from "zod";
import { duration } from "../core/cluster/duration.ts";
import { durationMs } from "../core/waiting/duration.ts";
import { HTTP_PORT } from "../core/cluster/names.ts";
import type { TestRunSpec } from "../core/cluster/test-run.ts";

const passedOn = z.record(z.string(), z.unknown());
const pullPolicy = z.enum(["Always", "IfNotPresent", "Never"]);
const positive = z.number().positive();

const resources = z
  .object({
    requests: z.record(z.string(), z.coerce.string()),
    limits: z.record(z.string(), z.coerce.string()),
  })
  .partial();

export const settingsSchema = z.object({
  operator: z.object({
    logLevel: z.string(),
    leaderLeaseSeconds: positive,
    watchSeconds: positive,
    // The chart leaves these three as they are. They let the operator run outside a pod.
    listen: z
      .object({ port: z.number(), host: z.string().optional() })
      .default({ port: HTTP_PORT }),
    artifactsFolder: z.string().default("/var/lib/gsmlab/runs"),
    tokenFile: z.string().default("/run/gsmlab/ui/token"),
  }),
  runner: z.object({
    image: z.string(),
    pullPolicy,
    imagePullSecrets: z.array(z.object({ name: z.string() })),
    allowedImages: z.array(z.string()),
    allowedImagePullPolicy: pullPolicy,
    resources,
    tolerations: z.array(passedOn),
    dbusFolder: z.string(),
    virtualDbusFolder: z.string(),
    sshSecret: z.string(),
    privilegedUsb: z.boolean(),
    packetData: z.boolean(),
    tunResource: z.string(),
    appArmorProfile: z
      .object({
        type: z.enum(["RuntimeDefault", "Unconfined", "Localhost"]),
        localhostProfile: z.string(),
      })
      .partial(),
    seLinuxOptions: z.record(z.string(), z.string()),
  }),
  runs: z.object({
    timeout: duration,
    maxHold: duration,
    startSeconds: positive,
    stopSeconds: positive,
    leaseSeconds: positive,
    lostNodeMarginSeconds: positive,
    maxAttempts: positive,
    quarantineAfter: positive,
  }),
  rehearsals: z.object({
    maxRunning: z.number(),
    resources,
    nodeSelector: z.record(z.string(), z.string()),
    tolerations: z.array(passedOn),
    priorityClass: z.string(),
  }),
  artifacts: z.object({
    maxRunMebibytes: positive,
    uploadPatienceSeconds: z.number(),
    keepUnclaimedDays: z.number(),
    maxUploadMebibytes: z.number(),
    keepUploadSeconds: positive,
  }),
  trials: z.object({ volume: passedOn }),
});

export type Settings = z.infer<typeof settingsSchema>;
export type RunLimits = Settings["runs"];

export function hasTrialVolume(settings: Settings): boolean {
  return Object.keys(settings.trials.volume).length > 0;
}

export function maxArtifactBytes(settings: Settings): number {
  return settings.artifacts.maxRunMebibytes * 1024 * 1024;
}

export function holdSeconds({ hold }: TestRunSpec, { maxHold }: RunLimits): number | undefined {
  return hold === undefined ? undefined : Math.min(durationMs(hold), durationMs(maxHold)) / 1000;
}
