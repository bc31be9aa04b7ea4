// From the words of `gsmlab submit` to the specs of its TestRuns, with their suites uploaded.
import {
  configMapLibrary,
  defaultNodeOf,
  POOL_KEYS,
  poolFile,
  readPoolConfigMap,
  type ConfigMapData,
} from "../../core/cluster/config-maps.ts";
import { LABELS, POOL_CONFIG_MAP } from "../../core/cluster/names.ts";
import type { TestRunSpec } from "../../core/cluster/test-run.ts";
import {
  chainLibraries,
  type Library,
  scenarioName,
  shippedLibrary,
  suitesAt,
} from "../../core/lab/request/library.ts";
import {
  formatSuiteSpec,
  readSuiteList,
  type SuiteSpec,
} from "../../core/lab/request/suite-spec.ts";
import { selectTests } from "../../core/lab/request/test-selection.ts";
import type { Kubectl } from "../cluster/kubectl.ts";
import { specOf, type SpecOptions } from "../cluster/submit.ts";
import type { Uploader } from "../cluster/uploader.ts";
import { Configuration } from "../configuration.ts";
import { type Item, type LabSource, readAgenda } from "../local/agenda.ts";
import { type Asked, sortArguments } from "../local/arguments.ts";

export type RequestOptions = SpecOptions & Omit<Asked, "output" | "test">;

export interface Requests {
  /** As they were named. */
  builds: readonly string[];
  /** Uploads the suites and scenarios that are the user's own. */
  specs(uploader: Uploader): Promise<TestRunSpec[]>;
}

/** Checks all that can be checked before anything is sent. */
export async function readRequests(
  kubectl: Kubectl,
  words: readonly string[],
  given: RequestOptions,
): Promise<Requests> {
  // The lab is the cluster's, so this machine's configuration has no say.
  const { requests, builds, options } = sortArguments(words, {
    ...given,
    output: "",
    virtual: true,
  });
  const local = new Configuration(options);
  const own = chainLibraries(suitesAt(options.suiteFolders ?? []), local.own);
  const [only, ...more] = [...requests, ...(options.suiteScenario ?? [])];
  const isPlain =
    more.length + own.suites.size + own.scenarios.size === 0 && !given.all && !given.suitesFile;
  // That needs no right but to create a TestRun.
  if (only !== undefined && isPlain) {
    const spec = specOf(only, given);
    return { builds, specs: async () => [spec] };
  }

  const needsPool = !given.virtual && (given.all ?? (only === undefined && !given.suitesFile));
  const agenda = readAgenda(await clusterLab(kubectl, local, own, needsPool), requests, options);
  for (const line of agenda.leftOut) console.error(line);
  const testsOf = (item: Item): string[] | undefined => {
    const fitting = agenda
      .testsOf(item)
      .filter((each) => "conflict" in item || selectTests(item, [each]).length > 0);
    return fitting.length > 0 ? fitting : undefined;
  };
  const plain = agenda.items.map((item) =>
    specOf(formatSuiteSpec(item), { ...given, test: testsOf(item) }),
  );
  const scenarios = ownScenarios(own, agenda.items);
  const specs = async (uploader: Uploader): Promise<TestRunSpec[]> => {
    const uploads = new Map<string, string>();
    const keyOf = ({ suite }: TestRunSpec): string => (own.suites.has(suite) ? suite : "");
    for (const suite of new Set(plain.map(keyOf))) {
      const files = own.suites.get(suite)?.().files ?? new Map();
      if (files.size + scenarios.size > 0)
        uploads.set(suite, await uploader.suite(suite, files, scenarios));
    }
    return plain.map((spec) => ({ ...spec, files: uploads.get(keyOf(spec)) }));
  };
  return { builds, specs };
}

/** Without a pool, it has the embedded one. */
async function clusterLab(
  kubectl: Kubectl,
  local: Configuration,
  own: Library,
  needsPool: boolean,
): Promise<LabSource> {
  const [maps, pool] = await Promise.all([
    kubectl.list<ConfigMapData>("configmaps", `--selector=${LABELS.content}`),
    needsPool ? kubectl.find<ConfigMapData>("configmap", POOL_CONFIG_MAP) : undefined,
  ]);
  const list = pool && poolFile(pool, POOL_KEYS.defaultSuites);
  return {
    layout: undefined,
    library: chainLibraries(own, configMapLibrary(maps), shippedLibrary()),
    // What a pool can serve does not depend on the name of its default node.
    readLabConfig: () =>
      pool ? readPoolConfigMap(pool, defaultNodeOf(pool, ["node"])) : local.readLabConfig(),
    readDefaultSuites: () => (list ? readSuiteList(list) : []),
    readTemplates: () => ({}),
  };
}

/** Those that the requests use, by the names of their files. */
function ownScenarios(
  { scenarios }: Library,
  specs: readonly SuiteSpec[],
): Map<string, string | Uint8Array> {
  const used = specs.flatMap((spec) => spec.scenarios).map(scenarioName);
  const names = used.map((name) => (scenarios.has(name) ? name : name.replace(/@.*/s, "@")));
  return new Map(
    names.flatMap((name) => {
      const source = scenarios.get(name)?.();
      return source ? [[`${name}.conf`, source.content] as const] : [];
    }),
  );
}
