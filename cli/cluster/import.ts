// `gsmlab import`: an osmo-gsm-tester configuration as Kubernetes objects.
import { stringify } from "yaml";
import {
  contentConfigMap,
  POOL_KEYS,
  readPoolConfigMap,
  type ConfigMapData,
} from "../../core/api/config-maps.ts";
import { KI_SECRET, POOL_CONFIG_MAP } from "../../core/api/names.ts";
import type { Layout } from "../../core/config/layout.ts";
import { MIB } from "../../core/documents/limits.ts";
import { formatProblem } from "../../core/documents/problems.ts";
import { decode, encodingWarnings, readSource } from "../../core/documents/source.ts";
import { SUITE_FILE } from "../../core/request/library.ts";
import { sharedTraits } from "../../core/resources/traits.ts";
import { Configuration } from "../configuration.ts";
import { UserError } from "../exit.ts";
import { extractKis } from "./extract-kis.ts";

/** `kubectl apply` keeps a copy of each object in an annotation, which has this limit. */
const CLIENT_SIDE_APPLY_BYTES = 250 * 1024;

export function importLab(folder: string, { node }: { node?: string }): void {
  if (node !== undefined && !sharedTraits.node.safeParse(node).success) {
    throw new UserError(`--node: expected a Kubernetes node name, got "${node}"`);
  }
  const configuration = new Configuration({ conf: folder });
  const { layout, own } = configuration;
  if (!layout) throw new UserError(`${folder} holds no configuration`);
  // Problems are reported at their places in the user's own files.
  const { warnings } = configuration.readLabConfig();
  configuration.readDefaultSuites();

  const { text, kis } = extractKis(decode(readSource(layout.resources)));
  const pool = poolConfigMap(layout, text, node);
  readPoolConfigMap(pool, node ?? "any");
  const templates = Object.entries(configuration.readTemplates()).map(
    ([name, content]) => [name, Buffer.from(content)] as const,
  );
  const suites = [...own.suites].map(([name, read]) => ({ name, ...read() }));
  const scenarios = [...own.scenarios].map(([name, read]) => ({ name, source: read() }));
  const maps = [
    pool,
    ...suites.map(({ name, files }) => contentConfigMap("suite", name, files)),
    ...scenarios.map(({ name, source }) =>
      contentConfigMap("scenario", name, new Map([[`${name}.conf`, Buffer.from(decode(source))]])),
    ),
    ...(templates.length > 0 ? [contentConfigMap("templates", "lab", new Map(templates))] : []),
  ];
  maps.forEach(checkSize);
  const misread = [
    ...suites.map(({ location, files }) => ({
      name: `${location}/${SUITE_FILE}`,
      content: files.get(SUITE_FILE) ?? "",
    })),
    ...scenarios.map(({ source }) => source),
  ].flatMap(encodingWarnings);
  for (const each of [...warnings, ...misread]) console.error(`warning: ${formatProblem(each)}`);
  if (own.suites.size === 0) console.error(`No suite was found in ${layout.suitesDirs.join(", ")}`);

  const secret = {
    apiVersion: "v1",
    kind: "Secret",
    metadata: { name: KI_SECRET },
    data: base64(kis),
  };
  const objects = [
    ...(Object.keys(kis).length > 0 ? [secret] : []),
    ...maps.map((map) => ({ apiVersion: "v1", kind: "ConfigMap", ...map })),
  ];
  // kubectl reads YAML 1.1, in which more words need quotes.
  process.stdout.write(
    objects.map((object) => stringify(object, { version: "1.1", lineWidth: 0 })).join("---\n"),
  );
}

function poolConfigMap(layout: Layout, resources: string, node: string | undefined): ConfigMapData {
  const read = (path: string | undefined): string | undefined => path && decode(readSource(path));
  const files = [
    [POOL_KEYS.defaultNode, node],
    [POOL_KEYS.resources, resources],
    [POOL_KEYS.defaults, read(layout.defaults)],
    [POOL_KEYS.defaultSuites, read(layout.defaultSuites)],
  ];
  return {
    metadata: { name: POOL_CONFIG_MAP },
    data: Object.fromEntries(files.filter(([, text]) => text !== undefined)),
  };
}

function checkSize(map: ConfigMapData): void {
  const bytes = Buffer.byteLength(JSON.stringify(map));
  if (bytes > MIB)
    throw new UserError(
      `${map.metadata.name} would have ${bytes} bytes, and a ConfigMap holds 1 MiB`,
    );
  if (bytes > CLIENT_SIDE_APPLY_BYTES)
    console.error(`${map.metadata.name} is large: use kubectl apply --server-side`);
}

function base64(values: Record<string, string>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(values).map(([key, text]) => [key, Buffer.from(text).toString("base64")]),
  );
}
