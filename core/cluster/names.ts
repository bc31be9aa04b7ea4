// The names by which the chart, the operator, the runner and the command find each other.
import { createHash } from "node:crypto";

export const GROUP = "gsmlab.dev";
export const VERSION = "v1alpha1";
export const API_VERSION = `${GROUP}/${VERSION}`;

export const POOL_CONFIG_MAP = "gsmlab-pool";
export const LEDGER_CONFIG_MAP = "gsmlab-ledger";
export const LEDGER_KEY = "ledger.json";
/** `gsmlab import` puts all keys and passwords here. */
export const KI_SECRET = "gsmlab-kis";
/** Of the keys in that Secret which a suite or scenario may name. */
export const SUITE_KEY_PREFIX = "suite-";
export const SERVICE = "gsmlab";
export const OPERATOR = "gsmlab-operator";
/** Flux takes over and removes fields that kubectl wrote under its own name. */
export const FIELD_MANAGER = "gsmlab";
export const HTTP_PORT = 8080;

export const LABELS = {
  /** On the pod, Lease, Secret and RBAC objects of an attempt. */
  runUid: `${GROUP}/run-uid`,
  attempt: `${GROUP}/attempt`,
  /** On those for an attempt's modems on another node. */
  modems: `${GROUP}/modems`,
  /** On those of an attempt: `radios` if it has real ones, or `own` if it has its own virtual lab. */
  lab: `${GROUP}/lab`,
  /** On a TestRun that a TestSchedule started. */
  schedule: `${GROUP}/schedule`,
  slot: `${GROUP}/slot`,
  /** On the TestRuns of one `gsmlab submit`. The annotation of this name has their number. */
  submission: `${GROUP}/submission`,
  /** On a ConfigMap that announces an upload. */
  upload: `${GROUP}/upload`,
  /** On a TestRun that checks a quarantined device. The annotation of this name has its id. */
  healthCheck: `${GROUP}/health-check`,
  /** On a TestRun that follows up a failure: the uid of the run that failed. */
  triage: `${GROUP}/triage`,
  /** On a pod of `gsmlab doctor --cluster`. */
  doctor: `${GROUP}/doctor`,
  /** On a ConfigMap: `suite`, `scenario` or `templates`. */
  content: `${GROUP}/content`,
} as const;

export const ANNOTATIONS = {
  /** On a pod: its ledger entry, from which a lost ledger is rebuilt. */
  holder: `${GROUP}/holder`,
  /** On a pod: for how many seconds a remote radio can outlive its runner. */
  afterglow: `${GROUP}/afterglow-seconds`,
  uploadTokenHash: `${GROUP}/upload-token-sha256`,
  /** On a ConfigMap: the suite's or scenario's true name, and its files' paths by key. */
  name: `${GROUP}/name`,
  paths: `${GROUP}/paths`,
  /** On a TestSchedule: a new time here starts a slot at once. */
  trigger: `${GROUP}/trigger`,
  healthCheck: `${GROUP}/health-check`,
  submission: `${GROUP}/submission`,
  /** On a TestRun or TestSchedule: what must survive a backup, which drops the uid and status. */
  record: `${GROUP}/record`,
  /** On a TestRun that follows up a failure: which devices it must and must not get. */
  devices: `${GROUP}/devices`,
  /** On the Service: the Secret that holds the viewing token. */
  tokenSecret: `${GROUP}/token-secret`,
} as const;

/** Any text as a part of a Kubernetes name. Different texts may give the same slug. */
export function slug(text: string, maxLength: number): string {
  const dashed = text.toLowerCase().replace(/[^a-z\d]+/g, "-");
  return dashed.slice(0, maxLength).replace(/^-|-$/g, "") || "x";
}

export function sha256(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}

/** The name shared by the pod, Lease, Secret and RBAC objects of one attempt. */
export function attemptName(run: { name: string; uid: string; attempt: number }): string {
  return `${slug(run.name, 48)}-${run.uid.slice(0, 8)}-${run.attempt}`;
}

/** The name of what an attempt has for the modems of another node. They count from 1. */
export function modemPodName(runner: string, number: number): string {
  return `${runner}-m${number}`;
}

export function runnerNameOf(pod: string): string {
  return pod.replace(/-m\d+$/, "");
}

/** Tells the runner image's entry point which capabilities to take up, in setpriv's words. */
export const CAPABILITIES_VARIABLE = "GSMLAB_CAPABILITIES";
