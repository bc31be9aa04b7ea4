// What both custom resources have in common.
import { z } from "zod";

export interface ObjectMeta {
  name: string;
  uid: string;
  resourceVersion: string;
  creationTimestamp: string;
  generation?: number;
  deletionTimestamp?: string;
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
  ownerReferences?: OwnerReference[];
}

export interface OwnerReference {
  apiVersion: string;
  kind: string;
  name: string;
  uid: string;
  controller?: boolean;
}

export const timestamp = z.string().meta({ format: "date-time" });

/** -1 until the operator has seen the object, so that Flux does not take it for healthy. */
export const observedGeneration = z.int().default(-1);

const condition = z.object({
  type: z.enum(["Ready", "Reconciling", "Stalled"]),
  status: z.enum(["True", "False", "Unknown"]),
  reason: z.string(),
  message: z.string(),
  lastTransitionTime: timestamp,
});

export const conditions = z
  .array(condition)
  .meta({ "x-kubernetes-list-type": "map", "x-kubernetes-list-map-keys": ["type"] });

export type Condition = z.infer<typeof condition>;

/** Schema metadata for CEL rules, given as the rule by its message. */
export function rules(byMessage: Record<string, string>): Record<string, unknown> {
  const validations = Object.entries(byMessage).map(([message, rule]) => ({ rule, message }));
  return { "x-kubernetes-validations": validations };
}

/** A text of that pattern. The API server would tell whoever breaks it only the pattern itself. */
export function worded(text: z.ZodString, pattern: RegExp, expected: string): z.ZodString {
  const rule = `self.matches(r'${pattern.source}')`;
  return text.regex(pattern, { error: expected }).meta(rules({ [`expected ${expected}`]: rule }));
}

/** Stamps conditions with `now`, except those whose status is as it was. */
export function stamped(
  next: Omit<Condition, "lastTransitionTime">[],
  previous: Condition[] | undefined,
  now: string,
): Condition[] {
  return next.map((entry) => {
    const same = previous?.find((old) => old.type === entry.type && old.status === entry.status);
    return { ...entry, lastTransitionTime: same?.lastTransitionTime ?? now };
  });
}
