import { isFinal, type TestRun } from "../../../core/cluster/test-run.ts";
import type { Context } from "../../context.ts";
import type { Work } from "../../work.ts";
import type { End } from "./admission.ts";
import { runOf } from "../attempt.ts";
import { statusTask, type Update } from "../status.ts";

/** Leaves the API server to the writes that start pods. */
const MAX_STATUS_WRITES = 4;

export type StatusWrite =
  | End
  | { type: "resolve-trial"; name: string }
  | { type: "wait" | "settle"; reason: string; message: string };

interface FromQueue {
  refuse: (run: TestRun, message: string) => void;
  unsettled: () => TestRun[];
}

type Task = () => Promise<void>;

/** The status writes that the queue's last decisions call for. */
export class StatusWrites {
  readonly #context: Context;
  readonly #work: Work;
  readonly #queue: FromQueue;
  readonly #due = new Map<TestRun, StatusWrite>();
  /** Runs that came before the last fresh look at the ConfigMaps, by uid. */
  readonly #confirmed = new Set<string>();
  #underWay = 0;

  constructor(context: Context, work: Work, queue: FromQueue) {
    this.#context = context;
    this.#work = work;
    this.#queue = queue;
    context.caches.runs.onChange(({ type, object }) => {
      if (type === "gone" || isFinal(object)) this.#confirmed.delete(object.metadata.uid);
    });
  }

  set(run: TestRun, due: StatusWrite): void {
    this.#due.set(run, due);
  }

  clear(): void {
    this.#due.clear();
  }

  /** Starts a few at a time. */
  start(): void {
    for (const [seen, due] of this.#due) {
      if (this.#underWay >= MAX_STATUS_WRITES) return;
      const { uid } = seen.metadata;
      if (this.#work.isBusy(uid)) continue;
      if (due.type === "end" && due.tentative && !this.#confirmed.has(uid)) {
        this.#confirm();
        continue;
      }
      const run = runOf(this.#context.caches.runs, seen.metadata);
      const task =
        run && isFinal(run) === (due.type === "settle") ? this.#taskFor(run, due) : undefined;
      if (!task) this.#due.delete(seen);
      else this.#begin(uid, task);
    }
  }

  #taskFor(run: TestRun, due: StatusWrite): Task | undefined {
    const write = (update: Update): Task | undefined => statusTask(this.#context, run, update);
    if (due.type !== "resolve-trial") {
      const phase =
        due.type === "end" ? due.phase : due.type === "wait" ? "Queued" : run.status.phase;
      return write({
        reason: due.reason,
        status: { ...run.status, phase, message: due.message },
      });
    }
    return async () => {
      const trial = await this.#context.resolveTrial(due.name);
      if ("problem" in trial) return this.#queue.refuse(run, trial.problem);
      const message = `The trial is ${trial.folder}`;
      await write({
        reason: "Queued",
        status: { ...run.status, phase: "Queued", message, trial: trial.folder },
      })?.();
    };
  }

  #begin(uid: string, task: Task): void {
    this.#underWay++;
    this.#work.start(uid, () => task().finally(() => this.#underWay--));
  }

  /** A run may be applied together with its pool or suite, and be seen before them. */
  #confirm(): void {
    const { configMaps } = this.#context.caches;
    this.#work.start("confirm", async () => {
      const before = this.#queue.unsettled().filter((run) => !isFinal(run));
      await configMaps.relist();
      for (const { metadata } of before) this.#confirmed.add(metadata.uid);
    });
  }
}
