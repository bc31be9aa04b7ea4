import type { Logger } from "pino";
import { OPERATOR } from "../../core/cluster/names.ts";
import { clip } from "../../core/documents/clip.ts";
import { MAX_MESSAGE } from "../../core/cluster/runner-protocol.ts";
import type { Api } from "./api.ts";
import { KINDS } from "./kinds.ts";

/** Long enough for the pod that the same decision starts to be written first. */
const YIELD_MS = 100;

export interface Notice {
  type: "Normal" | "Warning";
  reason: string;
  message: string;
}

export interface Subject {
  apiVersion: string;
  kind: string;
  name: string;
  uid?: string;
}

export type Recorder = (subject: Subject, notice: Notice) => void;

/** Logs each notice and writes it as an Event, one at a time and with no caller waiting. */
export function eventRecorder(api: Api, log: Logger): Recorder {
  let last: Promise<unknown> = Promise.resolve();
  return (subject, { type, reason, message }) => {
    log[type === "Warning" ? "warn" : "info"](
      { kind: subject.kind, name: subject.name, reason },
      message,
    );
    const now = new Date().toISOString();
    const event = {
      metadata: {
        name: `${subject.name.slice(0, 200).replace(/[.-]+$/, "")}.${process.hrtime.bigint().toString(16)}`,
      },
      involvedObject: { ...subject, namespace: api.namespace },
      source: { component: OPERATOR },
      firstTimestamp: now,
      lastTimestamp: now,
      count: 1,
      type,
      reason,
      message: clip(message, MAX_MESSAGE),
    };
    last = Promise.all([last, new Promise((resolve) => setTimeout(resolve, YIELD_MS))])
      .then(() => api.create(KINDS.event, event))
      .catch((error: unknown) => log.warn({ error: String(error) }, "could not write an Event"));
  };
}
