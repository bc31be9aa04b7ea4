// The lab's configuration as ConfigMaps: the pool, and labelled suites, scenarios and templates.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { readLabConfig, type LabConfig } from "../lab/config/lab-config.ts";
import { LIMITS } from "../documents/limits.ts";
import { refuse } from "../documents/problems.ts";
import { decode, decodeTemplate, type Source } from "../documents/source.ts";
import { survey } from "../documents/survey.ts";
import {
  scenarioName,
  SUITE_FILE,
  type Library,
  type SuiteFolder,
} from "../lab/request/library.ts";
import { ANNOTATIONS, LABELS, POOL_CONFIG_MAP, sha256, slug } from "./names.ts";
import { parseJson } from "../documents/json.ts";

export const POOL_KEYS = {
  resources: "resources.conf",
  defaults: "defaults.conf",
  defaultSuites: "default-suites.conf",
  defaultNode: "default-node",
  healthCheck: "health-check.conf",
} as const;

export type ContentType = "suite" | "scenario" | "templates";
type Files = ReadonlyMap<string, Uint8Array>;

export interface ConfigMapData {
  metadata: { name: string; labels?: Record<string, string>; annotations?: Record<string, string> };
  data?: Record<string, string>;
  binaryData?: Record<string, string>;
}

const LEGAL_KEY = /^\w[\w.-]{0,200}$/;
const pathsSchema = z.record(z.string(), z.string());

export function poolFile(pool: ConfigMapData, key: string): Source | undefined {
  const binary = pool.binaryData?.[key];
  const content = binary === undefined ? pool.data?.[key] : Buffer.from(binary, "base64");
  const name = `${POOL_CONFIG_MAP}/${key}`;
  return content === undefined ? undefined : withinClusterLimits({ name, content });
}

/** Throws a ConfigError if the operator cannot afford to read this YAML file. */
function withinClusterLimits(source: Source): Source {
  survey(source.name, decode(source), LIMITS.valuesInCluster);
  return source;
}

/** The node of entries that name none. A cluster's only node need not be named. */
export function defaultNodeOf(
  pool: ConfigMapData | undefined,
  nodes: readonly string[],
): string | undefined {
  return pool?.data?.[POOL_KEYS.defaultNode]?.trim() || (nodes.length === 1 ? nodes[0] : undefined);
}

export function readPoolConfigMap(
  pool: ConfigMapData | undefined,
  defaultNode: string | undefined,
): LabConfig {
  if (!pool) refuse({ file: POOL_CONFIG_MAP }, "there is no such ConfigMap");
  const resources = poolFile(pool, POOL_KEYS.resources);
  if (!resources) refuse({ file: POOL_CONFIG_MAP }, `has no key ${POOL_KEYS.resources}`);
  return readLabConfig(
    { resources, defaults: poolFile(pool, POOL_KEYS.defaults) },
    { defaultNode },
  );
}

/** The pool as a pod on that node has it mounted. */
export function readPoolFolder(folder: string, node: string): LabConfig {
  const keys = readdirSync(folder).filter((name) =>
    Object.values<string>(POOL_KEYS).includes(name),
  );
  const files = (encoding: BufferEncoding): Record<string, string> =>
    Object.fromEntries(keys.map((key) => [key, readFileSync(join(folder, key), encoding)]));
  const pool = {
    metadata: { name: POOL_CONFIG_MAP },
    data: files("utf8"),
    binaryData: files("base64"),
  };
  return readPoolConfigMap(pool, defaultNodeOf(pool, [node]));
}

/** A `scenario` ConfigMap may hold several: each file is one, named like the file. */
export function configMapLibrary(maps: readonly ConfigMapData[]): Library {
  const suites = ofType(maps, "suite").map((map) => {
    const name = map.metadata.annotations?.[ANNOTATIONS.name] ?? map.metadata.name;
    const read = (): SuiteFolder => {
      const [location, files] = [map.metadata.name, filesOf(map)];
      withinClusterLimits({
        name: `${location}/${SUITE_FILE}`,
        content: files.get(SUITE_FILE) ?? "",
      });
      return { location, files };
    };
    return [name, read] as const;
  });
  const scenarios = ofType(maps, "scenario").flatMap((map) =>
    // A broken annotation must fail only the runs that use this ConfigMap.
    keysOf(map).map((key) => {
      const path = pathsOf(map)?.[key] ?? key;
      const read = (): Source =>
        withinClusterLimits({
          name: `${map.metadata.name}/${path}`,
          content: filesOf(map).get(path) ?? "",
        });
      return [scenarioName(path), read] as const;
    }),
  );
  return { suites: new Map(suites), scenarios: new Map(scenarios) };
}

export function templateOverrides(maps: readonly ConfigMapData[]): Record<string, string> {
  const files = ofType(maps, "templates").flatMap((map) => [...filesOf(map)]);
  return Object.fromEntries(
    files.map(([name, content]) => [name, decodeTemplate({ name, content })]),
  );
}

/** The ConfigMap for files whose names and paths Kubernetes need not accept. */
export function contentConfigMap(type: ContentType, name: string, files: Files): ConfigMapData {
  const [data, binaryData, paths] = [
    new Map<string, string>(),
    new Map<string, string>(),
    new Map<string, string>(),
  ];
  for (const [path, content] of files) {
    const key = LEGAL_KEY.test(path) ? path : `${slug(path, 60)}-${sha256(path).slice(0, 8)}`;
    if (key !== path) paths.set(key, path);
    const bytes = Buffer.from(content);
    const isText = !bytes.includes(0) && bytes.equals(Buffer.from(bytes.toString()));
    (isText ? data : binaryData).set(key, bytes.toString(isText ? "utf8" : "base64"));
  }
  return {
    metadata: {
      name: `${type}-${slug(name, 40)}-${sha256(name).slice(0, 8)}`,
      labels: { [LABELS.content]: type },
      annotations: {
        [ANNOTATIONS.name]: name,
        ...(paths.size > 0 && { [ANNOTATIONS.paths]: JSON.stringify(Object.fromEntries(paths)) }),
      },
    },
    data: Object.fromEntries(data),
    ...(binaryData.size > 0 && { binaryData: Object.fromEntries(binaryData) }),
  };
}

/** By name, so that of two with the same content name the later always wins. */
function ofType(maps: readonly ConfigMapData[], type: ContentType): ConfigMapData[] {
  return maps
    .filter((map) => map.metadata.labels?.[LABELS.content] === type)
    .sort((a, b) => a.metadata.name.localeCompare(b.metadata.name));
}

function keysOf({ data, binaryData }: ConfigMapData): string[] {
  return Object.keys({ ...data, ...binaryData });
}

function pathsOf(map: ConfigMapData): Record<string, string> | undefined {
  return parseJson(pathsSchema, map.metadata.annotations?.[ANNOTATIONS.paths] ?? "{}");
}

function filesOf(map: ConfigMapData): Files {
  const place = { file: map.metadata.name };
  const paths = new Map(
    Object.entries(
      pathsOf(map) ?? refuse(place, `${ANNOTATIONS.paths}: expected a JSON object of paths by key`),
    ),
  );
  const files = keysOf(map).map((key) => {
    const path = paths.get(key) ?? key;
    if (path.split("/").some((part) => ["", ".", ".."].includes(part))) {
      refuse(place, `${ANNOTATIONS.paths}: "${path}" is not a relative path inside the folder`);
    }
    const text = map.data?.[key];
    return [
      path,
      typeof text === "string"
        ? Buffer.from(text)
        : Buffer.from(map.binaryData?.[key] ?? "", "base64"),
    ] as const;
  });
  return new Map(files);
}
