// The runs of a good build, kept in the user's cache for the next comparison.
import { mkdir, readdir, readFile, rm, stat, utimes, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { cachePath } from "../../../core/cache-path.ts";
import type { Evidence } from "../samples.ts";
import { circumstancesOf, digestOf } from "./circumstances.ts";
import { decodeRecord, encodeRecord } from "./record.ts";

/** No comparison needs more of one test. */
const MOST_RUNS = 10;
const UNUSED_MS = 14 * 24 * 3600_000;

/** Nothing here fails: what cannot be read is run again, and what cannot be written is not kept. */
export class KnownRuns {
  /** By test, the name of its folder. */
  readonly #keys: ReadonlyMap<string, string>;

  private constructor(keys: ReadonlyMap<string, string>) {
    this.#keys = keys;
  }

  /** `recipes` has, for each test that may be kept, all that the command says of how it is run. */
  static async of(
    trial: string | undefined,
    recipes: ReadonlyMap<string, object>,
  ): Promise<KnownRuns> {
    if (recipes.size === 0) return new KnownRuns(new Map());
    await removeUnused().catch(() => undefined);
    // The run will tell what is wrong with the trial.
    const circumstances = await circumstancesOf(trial).catch(() => undefined);
    const keys = [...(circumstances ? recipes : [])].map(
      ([test, recipe]) => [test, digestOf([circumstances, test, recipe])] as const,
    );
    return new KnownRuns(new Map(keys));
  }

  /** From its first run on, up to the first that is missing. */
  async *read(test: string): AsyncGenerator<Evidence> {
    for (let number = 0; ; number++) {
      const place = this.#placeOf(test, number);
      const bytes = place && (await readFile(pathOf(place)).catch(() => undefined));
      const evidence = place && bytes && decodeRecord(place, bytes);
      if (!evidence) return;
      await utimes(dirname(pathOf(place)), new Date(), new Date()).catch(() => undefined);
      yield evidence;
    }
  }

  /** `number` counts the test's runs from 0. */
  async keep(test: string, number: number, evidence: Evidence): Promise<void> {
    const place = this.#placeOf(test, number);
    if (!place) return;
    await mkdir(dirname(pathOf(place)), { recursive: true, mode: 0o700 })
      .then(() => writeFile(pathOf(place), encodeRecord(place, evidence)))
      .catch(() => undefined);
  }

  async forget(test: string): Promise<void> {
    const key = this.#keys.get(test);
    if (key) await rm(pathOf(key), { recursive: true, force: true }).catch(() => undefined);
  }

  #placeOf(test: string, number: number): string | undefined {
    const key = this.#keys.get(test);
    return key && number < MOST_RUNS ? join(key, `${number}.json.gz`) : undefined;
  }
}

function pathOf(place: string): string {
  return cachePath("compare", place);
}

async function removeUnused(): Promise<void> {
  for (const key of await readdir(pathOf(""))) {
    const { mtimeMs } = await stat(pathOf(key));
    if (Date.now() - mtimeMs > UNUSED_MS) await rm(pathOf(key), { recursive: true, force: true });
  }
}
