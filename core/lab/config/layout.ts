// Finds a lab's files the way osmo-gsm-tester does, through `paths.conf` or `main.conf`.
import { existsSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { z } from "zod";
import { check } from "../../documents/check.ts";
import { readDocument } from "../../documents/document.ts";
import { refuse } from "../../documents/problems.ts";
import { orRefuse, readSource } from "../../documents/source.ts";
import * as is from "../resources/values.ts";

export interface Layout {
  /** The `paths.conf` or `main.conf`. */
  readonly index: string | undefined;
  /** The path that must hold the pool, whether it does or not. */
  readonly resources: string;
  readonly defaults: string | undefined;
  readonly defaultSuites: string | undefined;
  readonly stateDir: string;
  readonly suitesDirs: readonly string[];
  readonly scenariosDirs: readonly string[];
  readonly trialDir: string | undefined;
  /** The folder of templates that replace shipped ones. */
  readonly templatesDir: string | undefined;
  /** Holds `<name>/<key>` for each `ki_secret`. */
  readonly secretsDir: string;
}

type Environment = Readonly<Record<string, string | undefined>>;

const MAIN = "main.conf";
const PATHS = "paths.conf";
const RESOURCES = "resources.conf";
const DEFAULT_STATE_DIR = "/var/tmp/osmo-gsm-tester/state";

const folders = z.union([is.text, z.array(is.text)], { error: "a folder or a list of folders" });
const pathsSchema = z
  .strictObject({
    state_dir: is.text,
    suites_dir: folders,
    scenarios_dir: folders,
    trial_dir: is.text,
    templates_dir: is.text,
    secrets_dir: is.text,
    default_suites_conf_path: is.text,
    defaults_conf_path: is.text,
    resource_conf_path: is.text,
  })
  .partial();

/** `given` is a folder or a `main.conf`. Undefined means that there is no configuration at all. */
export function findLayout(given: string | undefined, env: Environment): Layout | undefined {
  const forced = given ?? (env.OSMO_GSM_TESTER_CONF || undefined);
  if (forced === undefined) return searchIn(searchPath(env), env);
  const path = resolve(forced);
  if (!orRefuse(path, () => statSync(path)).isDirectory()) {
    return readLayout(path, [dirname(path)], env);
  }
  const layout = searchIn([path], env);
  const hint = existsSync(join(path, "osmo-bsc.cfg"))
    ? ". For a network's own files, use --network"
    : "";
  return layout ?? refuse({ file: path }, `expected ${PATHS}, ${MAIN} or ${RESOURCES} here${hint}`);
}

function searchPath(env: Environment): string[] {
  const user = join(env.HOME ?? homedir(), ".config");
  return [user, "/usr/local/etc", "/etc"].map((folder) => join(folder, "osmo-gsm-tester"));
}

function searchIn(searched: readonly string[], env: Environment): Layout | undefined {
  const index = firstIn(searched, MAIN, PATHS);
  if (index === undefined && firstIn(searched, RESOURCES) === undefined) return undefined;
  const isMain = index !== undefined && basename(index) === MAIN;
  return readLayout(index, isMain ? [dirname(index)] : searched, env);
}

function firstIn(searched: readonly string[], ...names: string[]): string | undefined {
  const paths = searched.flatMap((folder) => names.map((name) => join(folder, name)));
  return paths.find((path) => existsSync(path));
}

function readPaths(index: string | undefined): z.infer<typeof pathsSchema> {
  if (index === undefined) return {};
  const document = readDocument(readSource(index));
  const paths = check(document, pathsSchema, document.value ?? {}, []);
  document.problems.throwIfAny();
  return paths ?? {};
}

function readLayout(
  index: string | undefined,
  searched: readonly string[],
  env: Environment,
): Layout {
  const paths = readPaths(index);
  const base = dirname(index ?? firstIn(searched, RESOURCES) ?? "");
  const file = (written: string | undefined, name: string): string =>
    written === undefined ? (firstIn(searched, name) ?? join(base, name)) : resolve(base, written);
  const list = (name: string, written: string | string[] | undefined, usual: string): string[] => {
    const override = env[`OSMO_GSM_TESTER_${name}_DIR`];
    return override ? [resolve(override)] : [written ?? usual].flat().map((p) => resolve(base, p));
  };
  const folder = (written: string | undefined, usual: string): string | undefined =>
    written === undefined ? ifPresent(join(base, usual)) : resolve(base, written);
  return {
    index,
    resources: file(paths.resource_conf_path, RESOURCES),
    defaults: ifPresent(file(paths.defaults_conf_path, "defaults.conf")),
    defaultSuites: ifPresent(file(paths.default_suites_conf_path, "default-suites.conf")),
    stateDir: list("STATE", paths.state_dir, DEFAULT_STATE_DIR).join(),
    suitesDirs: list("SUITES", paths.suites_dir, "suites"),
    scenariosDirs: list("SCENARIOS", paths.scenarios_dir, "scenarios"),
    trialDir: folder(paths.trial_dir, "trial"),
    templatesDir: folder(paths.templates_dir, "templates"),
    secretsDir: resolve(base, paths.secrets_dir ?? "secrets"),
  };
}

function ifPresent(path: string): string | undefined {
  return existsSync(path) ? path : undefined;
}
