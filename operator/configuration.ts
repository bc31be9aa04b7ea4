import { join } from "node:path";
import {
  configMapLibrary,
  defaultNodeOf,
  poolFile,
  POOL_KEYS,
  readPoolConfigMap,
  templateOverrides,
} from "../core/cluster/config-maps.ts";
import { readHealthCheck, type HealthCheck } from "../core/cluster/health-check.ts";
import { ANNOTATIONS, LABELS, POOL_CONFIG_MAP } from "../core/cluster/names.ts";
import { requestText, type TestRun, type TestRunSpec } from "../core/cluster/test-run.ts";
import { UPLOAD_FOLDERS } from "../core/cluster/uploads.ts";
import { embeddedPool } from "../core/lab/config/embedded-pool.ts";
import { readLabConfig, type LabConfig } from "../core/lab/config/lab-config.ts";
import { hideKeys } from "../core/documents/document.ts";
import { ConfigError, formatProblem, refuse } from "../core/documents/problems.ts";
import {
  chainLibraries,
  folderLibrary,
  shippedLibrary,
  type Library,
} from "../core/lab/request/library.ts";
import { resolveRequest, type Request } from "../core/lab/request/request.ts";
import { formatSuiteSpec, readSuiteList } from "../core/lab/request/suite-spec.ts";
import { checkTestSelection } from "../core/lab/request/test-selection.ts";
import type { UploadStore } from "./artifacts/uploads.ts";
import type { Cache } from "./kube/cache.ts";
import type { Notice, Recorder } from "./kube/events.ts";
import { KINDS, referenceTo, type ConfigMap, type Node } from "./kube/kinds.ts";
import { resolveUpload } from "./trials.ts";

const MAX_REMEMBERED_REQUESTS = 10_000;
/** Of uploaded suites. Unlike the others, each of their requests has its own copy of the files. */
const MAX_REMEMBERED_BYTES = 32 * 1024 * 1024;

/** The pool and the library as the ConfigMaps have them now. Each is read once for each change. */
export class Configuration {
  readonly #configMaps: Cache<ConfigMap>;
  readonly #nodes: Cache<Node>;
  readonly #record: Recorder;
  readonly #shipped = shippedLibrary();
  readonly #listeners: (() => void)[] = [];
  readonly #requests = new Map<string, Request | ConfigError>();
  readonly #uploads: UploadStore;
  #uploadedBytes = 0;
  #library: Library | undefined;
  #embedded: LabConfig | undefined;
  #labConfig: { key: string; value: LabConfig | ConfigError } | undefined;
  #healthCheck: { pool: ConfigMap; value: HealthCheck | undefined } | undefined;

  constructor(
    configMaps: Cache<ConfigMap>,
    nodes: Cache<Node>,
    record: Recorder,
    uploads: UploadStore,
  ) {
    this.#uploads = uploads;
    this.#configMaps = configMaps;
    this.#nodes = nodes;
    this.#record = record;
    configMaps.onChange((change) => {
      const versions = change.type === "changed" ? [change.object, change.before] : [change.object];
      const isContent = versions.some(({ metadata }) => metadata.labels?.[LABELS.content]);
      if (isContent) this.#forgetLibrary();
      if (!isContent && change.object.metadata.name !== POOL_CONFIG_MAP) return;
      this.#changed();
    });
    nodes.onChange(({ type }) => type !== "changed" && this.#changed());
  }

  onChange(listener: () => void): void {
    this.#listeners.push(listener);
  }

  labConfig(): LabConfig | ConfigError {
    const pool = this.#configMaps.get(POOL_CONFIG_MAP);
    const defaultNode = defaultNodeOf(
      pool,
      this.#nodes.values().map(({ metadata }) => metadata.name),
    );
    const key = `${pool?.metadata.resourceVersion} ${defaultNode}`;
    if (this.#labConfig?.key !== key) {
      this.#labConfig = { key, value: orProblem(() => readPoolConfigMap(pool, defaultNode)) };
      if (pool) this.#record(referenceTo(KINDS.configMap, pool), noticeOf(this.#labConfig.value));
    }
    return this.#labConfig.value;
  }

  /** What a run with its own virtual lab is planned on. */
  labToRehearse(isVirtual: boolean): LabConfig | ConfigError {
    if (!isVirtual && this.#configMaps.get(POOL_CONFIG_MAP)) return this.labConfig();
    return (this.#embedded ??= readLabConfig({ resources: embeddedPool() }, "local"));
  }

  request(spec: TestRunSpec): Request | ConfigError {
    const { suite, scenarios = [], tests = [], files } = spec;
    const upload = files === undefined ? undefined : resolveUpload(this.#uploads, files);
    if (upload && "problem" in upload)
      return new ConfigError([{ file: "spec.files", message: upload.problem }]);
    const key = [files, requestText(spec), ...tests].join("\0");
    const known = this.#requests.get(key);
    if (known) return known;
    const request = orProblem(() => {
      const resolved = resolveRequest(this.#libraryWith(files), { suite, scenarios });
      checkTestSelection([resolved], tests);
      return resolved;
    });
    if (
      this.#requests.size >= MAX_REMEMBERED_REQUESTS ||
      this.#uploadedBytes > MAX_REMEMBERED_BYTES
    )
      this.#forgetRequests();
    if (files !== undefined && !(request instanceof ConfigError))
      for (const { length } of request.folder.files.values()) this.#uploadedBytes += length;
    this.#requests.set(key, request);
    return request;
  }

  #libraryWith(upload: string | undefined): Library {
    this.#library ??= readingOnce(
      chainLibraries(configMapLibrary(this.#configMaps.values()), this.#shipped),
    );
    if (upload === undefined) return this.#library;
    const within = (name: string): string[] => [join(this.#uploads.folder(upload), name)];
    const { suites, scenarios } = UPLOAD_FOLDERS;
    return chainLibraries(folderLibrary(within(suites), within(scenarios)), this.#library);
  }

  templates(): Record<string, string> {
    return templateOverrides(this.#configMaps.values());
  }

  /** Throws a ConfigError if the pool lists none. */
  defaultSuites(): string[] {
    const pool = this.#configMaps.get(POOL_CONFIG_MAP);
    const source = pool && poolFile(pool, POOL_KEYS.defaultSuites);
    const suites = source ? readSuiteList(source).map(formatSuiteSpec) : [];
    if (suites.length > 0) return suites;
    return refuse(
      { file: POOL_CONFIG_MAP },
      `has no ${POOL_KEYS.defaultSuites} with entries, so spec.suites is needed`,
    );
  }

  /** Undefined if the pool names none, or a broken one. That stops no other run. */
  healthCheck(): HealthCheck | undefined {
    const pool = this.#configMaps.get(POOL_CONFIG_MAP);
    if (!pool) return undefined;
    if (this.#healthCheck?.pool !== pool) {
      const read = orProblem(() => {
        const source = poolFile(pool, POOL_KEYS.healthCheck);
        return source && readHealthCheck(source);
      });
      this.#healthCheck = { pool, value: read instanceof ConfigError ? undefined : read };
      if (read instanceof ConfigError) {
        const notice = { reason: "HealthCheckInvalid", message: read.message };
        this.#record(referenceTo(KINDS.configMap, pool), { type: "Warning", ...notice });
      }
    }
    return this.#healthCheck.value;
  }

  /** Only the pool's own check, whole and on the stock programs, may have a quarantined device. */
  deviceCheckedBy({ metadata, spec }: TestRun): string | undefined {
    const id = metadata.annotations?.[ANNOTATIONS.healthCheck];
    if (id === undefined || spec.tests || spec.files || spec.trial || spec.image || spec.hold)
      return undefined;
    const isListed = this.healthCheck()?.suites.some(
      (each) => formatSuiteSpec(each) === requestText(spec),
    );
    return isListed ? id : undefined;
  }

  #forgetLibrary(): void {
    this.#library = undefined;
    this.#forgetRequests();
  }

  #forgetRequests(): void {
    this.#requests.clear();
    this.#uploadedBytes = 0;
  }

  #changed(): void {
    for (const listener of this.#listeners) listener();
  }
}

/** Also a bug comes back as a problem: one odd run or file must not stop the queue for all. */
export function orProblem<T>(read: () => T): T | ConfigError {
  try {
    return read();
  } catch (error) {
    if (error instanceof ConfigError) return error;
    return new ConfigError([
      { file: "gsmlab", message: `internal error: ${hideKeys(String(error))}` },
    ]);
  }
}

/** So that all the requests for one suite share one copy of its files. */
function readingOnce({ suites, scenarios }: Library): Library {
  const once = <T>(read: () => T): (() => T) => {
    let value: T | undefined;
    return () => (value ??= read());
  };
  return { suites: new Map([...suites].map(([name, read]) => [name, once(read)])), scenarios };
}

function noticeOf(lab: LabConfig | ConfigError): Notice {
  if (lab instanceof ConfigError)
    return { type: "Warning", reason: "PoolInvalid", message: lab.message };
  const message = [
    `The pool has ${lab.pool.entries.length} entries`,
    ...lab.warnings.map(formatProblem),
  ].join("\n");
  return { type: "Normal", reason: "PoolLoaded", message };
}
