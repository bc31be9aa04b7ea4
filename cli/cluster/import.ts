// `gsmlab import`: an osmo-gsm-tester configuration as Kubernetes objects.
import { stringify } from "yaml";
import {
  contentConfigMap,
  POOL_KEYS,
  readPoolConfigMap,
  type ConfigMapData,
} from "../../core/cluster/config-maps.ts";
import { KI_SECRET, POOL_CONFIG_MAP } from "../../core/cluster/names.ts";
import type { Layout } from "../../core/lab/config/layout.ts";
import { MIB } from "../../core/documents/limits.ts";
import { formatProblem } from "../../core/documents/problems.ts";
import { readSource, type Source } from "../../core/documents/source.ts";
import { SUITE_FILE } from "../../core/lab/request/library.ts";
import { sharedTraits } from "../../core/lab/resources/traits.ts";
import { Configuration } from "../configuration.ts";
import { UserError } from "../exit.ts";
import { Vault } from "./secrets/vault.ts";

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

  const ofThePool = poolFiles(layout);
  const templates = Object.entries(configuration.readTemplates());
  const suites = [...own.suites].map(([name, read]) => {
    const { location, files } = read();
    const source = { name: `${location}/${SUITE_FILE}`, content: files.get(SUITE_FILE) ?? "" };
    return { name, location, files, source };
  });
  const scenarios = [...own.scenarios].map(([name, read]) => ({ name, source: read() }));
  const requests = [...suites, ...scenarios].map(({ source }) => source);

  const vault = new Vault([...ofThePool.values()], requests);
  const cleaned = (source: Source): Buffer => Buffer.from(vault.clean(source));
  const checked = (folder: string, path: string, content: Uint8Array): [string, Uint8Array] => {
    vault.check({ name: `${folder}/${path}`, content });
    return [path, content];
  };
  const pool: ConfigMapData = {
    metadata: { name: POOL_CONFIG_MAP },
    data: {
      ...(node !== undefined && { [POOL_KEYS.defaultNode]: node }),
      ...Object.fromEntries([...ofThePool].map(([key, source]) => [key, vault.clean(source)])),
    },
  };
  const templateFiles = templates.map(([name, text]) =>
    checked(layout.templatesDir ?? "", name, Buffer.from(text)),
  );
  const maps = [
    pool,
    ...suites.map(({ name, location, files, source }) => {
      const contents = [...files].map(([path, content]): [string, Uint8Array] =>
        path === SUITE_FILE ? [path, cleaned(source)] : checked(location, path, content),
      );
      return contentConfigMap("suite", name, new Map(contents));
    }),
    ...scenarios.map(({ name, source }) =>
      contentConfigMap("scenario", name, new Map([[`${name}.conf`, cleaned(source)]])),
    ),
    ...(templates.length > 0 ? [contentConfigMap("templates", "lab", new Map(templateFiles))] : []),
  ];
  vault.problems.throwIfAny();
  readPoolConfigMap(pool, node ?? "any");
  maps.forEach(checkSize);
  for (const each of warnings) console.error(`warning: ${formatProblem(each)}`);
  if (own.suites.size === 0) console.error(`No suite was found in ${layout.suitesDirs.join(", ")}`);

  const secret = {
    apiVersion: "v1",
    kind: "Secret",
    metadata: { name: KI_SECRET },
    data: base64(vault.data),
  };
  const objects = [
    ...(vault.data.size > 0 ? [secret] : []),
    ...maps.map((map) => ({ apiVersion: "v1", kind: "ConfigMap", ...map })),
  ];
  // kubectl reads YAML 1.1, in which more words need quotes.
  process.stdout.write(
    objects.map((object) => stringify(object, { version: "1.1", lineWidth: 0 })).join("---\n"),
  );
}

/** By their keys in the pool's ConfigMap. */
function poolFiles({ resources, defaults, defaultSuites }: Layout): Map<string, Source> {
  const paths = {
    [POOL_KEYS.resources]: resources,
    [POOL_KEYS.defaults]: defaults,
    [POOL_KEYS.defaultSuites]: defaultSuites,
  };
  return new Map(
    Object.entries(paths).flatMap(([key, path]) => (path ? [[key, readSource(path)]] : [])),
  );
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

function base64(values: ReadonlyMap<string, string>): Record<string, string> {
  return Object.fromEntries(
    [...values].map(([key, text]) => [key, Buffer.from(text).toString("base64")]),
  );
}
