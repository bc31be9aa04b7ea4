// `explore --submit`: each suite of generated tests is a TestRun, which is deleted once it is read.
import { text } from "node:stream/consumers";
import { artifactUrl } from "../../core/cluster/runner-protocol.ts";
import { isFinal, type TestRun } from "../../core/cluster/test-run.ts";
import { parseJson } from "../../core/documents/json.ts";
import { RESULT_FILE, runResultSchema } from "../../core/results/run-result.ts";
import { follow } from "../cluster/follow.ts";
import { downloadFrom } from "../cluster/forward.ts";
import { type ClusterOptions, Kubectl, TEST_RUNS } from "../cluster/kubectl.ts";
import { createRun } from "../cluster/submit.ts";
import { Uploader } from "../cluster/uploader.ts";
import { UserError } from "../exit.ts";
import type { Launch, Ran } from "./bench.ts";

/** A user's pull request goes first. */
const PRIORITY = -100;

export class Submitter {
  readonly #kubectl: Kubectl;
  readonly #uploader: Uploader;
  readonly #seed: number;

  constructor(options: ClusterOptions & { seed: number }) {
    this.#kubectl = new Kubectl(options);
    this.#uploader = new Uploader(this.#kubectl);
    this.#seed = options.seed;
  }

  async run({ suite, files, trial, signal }: Launch): Promise<Ran> {
    const spec = {
      ...{ suite, virtual: true, fast: true, seed: this.#seed, priority: PRIORITY },
      trial: trial && (await this.#uploader.trial(trial)),
      files: await this.#uploader.suite(suite, files),
    };
    signal.throwIfAborted();
    let run = await createRun(this.#kubectl, spec);
    let removal: Promise<unknown> | undefined;
    const remove = (): void => {
      const words = ["delete", "--wait=false", "--ignore-not-found", TEST_RUNS, run.metadata.name];
      removal ??= this.#kubectl
        .run(words)
        .catch((error: Error) => console.error(`warning: ${error.message}`));
    };
    // That also ends the wait for it.
    signal.addEventListener("abort", remove);
    try {
      signal.throwIfAborted();
      for await (run of follow(this.#kubectl, run)) if (isFinal(run)) break;
      const result = parseJson(runResultSchema, await this.#read(run, RESULT_FILE));
      if (!result || run.status.artifacts !== "Complete")
        throw new UserError(`${run.metadata.name}: ${run.status.message}`);
      const logs = new Map<string, string>();
      for (const { name } of result.tests)
        logs.set(name, await this.#read(run, `${name}/test.log`));
      return { result, logs };
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    } finally {
      signal.removeEventListener("abort", remove);
      remove();
      await removal;
    }
  }

  close(): void {
    this.#uploader.close();
  }

  async #read(run: TestRun, path: string): Promise<string> {
    let content = "";
    const operator = await this.#uploader.operator();
    await downloadFrom(
      operator,
      artifactUrl(run, path),
      async (body) => (content = await text(body)),
    );
    return content;
  }
}
