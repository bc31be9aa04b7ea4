// What `gsmlab doctor` finds, and what the command, the operator and a pod tell each other for that.
import { z } from "zod";
import { LABELS } from "./names.ts";

export const DOCTOR_ROUTE = "/doctor";
/** In the pod's environment, with a `Scope` as JSON. */
export const SCOPE_VARIABLE = "GSMLAB_DOCTOR";

export const findingSchema = z.object({
  /** `warning`: runs work, but less well. `fault`: some cannot work. */
  level: z.enum(["ok", "warning", "fault"]),
  text: z.string(),
  remedy: z.string().optional(),
});

/** What one pod checks: the pool's entries with these ids. */
export const scopeSchema = z.object({
  node: z.string(),
  ids: z.array(z.string()),
  operatorUrl: z.string(),
});

/** The command creates it with its user's rights, so it is one Pod that names no namespace. */
const podSchema = z.strictObject({
  apiVersion: z.literal("v1"),
  kind: z.literal("Pod"),
  metadata: z.strictObject({
    generateName: z.literal("gsmlab-doctor-"),
    labels: z.strictObject({ [LABELS.doctor]: z.string() }),
    annotations: z.record(z.string().regex(/^container\.apparmor\./), z.string()),
  }),
  spec: z.looseObject({}),
});

/** The operator's answer: what it sees by itself, and the pods that would see the rest. */
export const examinationSchema = z.object({
  findings: z.array(findingSchema),
  startSeconds: z.number(),
  nodes: z.array(
    z.object({
      name: z.string(),
      findings: z.array(findingSchema),
      pods: z.array(podSchema),
    }),
  ),
});

export type Finding = z.infer<typeof findingSchema>;
export type Scope = z.infer<typeof scopeSchema>;
export type Examination = z.infer<typeof examinationSchema>;

export const ok = (text: string): Finding => ({ level: "ok", text });
export const warning = (text: string, remedy: string): Finding => ({
  level: "warning",
  text,
  remedy,
});
export const fault = (text: string, remedy: string): Finding => ({ level: "fault", text, remedy });
