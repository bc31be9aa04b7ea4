// A release of the chart in a namespace of its own, and what a test does with it.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { KubeConfig } from "@kubernetes/client-node";
import { execa } from "execa";
import { parseAllDocuments } from "yaml";
import { forward } from "../../../cli/cluster/forward.ts";
import { Kubectl } from "../../../cli/cluster/kubectl.ts";
import { LEDGER_CONFIG_MAP, LEDGER_KEY, POOL_CONFIG_MAP } from "../../../core/cluster/names.ts";
import { isFinal, type TestRun } from "../../../core/cluster/test-run.ts";
import type { TestScheduleStatus } from "../../../core/cluster/test-schedule.ts";
import { packagePath } from "../../../core/package-files.ts";
import { Api } from "../../../operator/kube/api.ts";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { CONFLICT, hasCode, Transport } from "../../../operator/kube/transport.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { ENV, helm, kubectl, KUBECONFIG, nodes, VALUES } from "./cluster.ts";
import { History } from "./history.ts";
import { GATE, TINY_SUITES } from "./tiny-suites.ts";

export const kubeConfig = new KubeConfig();
kubeConfig.loadFromFile(KUBECONFIG);
export const NODES = await nodes();

const OPERATOR_PODS = { labelSelector: "app.kubernetes.io/component=operator" };
const BASE_VALUES = {
  crds: { install: false },
  operator: { nodeSelector: { "kubernetes.io/hostname": NODES[0] } },
  artifacts: { volume: { emptyDir: {} } },
};

interface InstallOptions {
  values?: object;
  /** Leaves the Deployment out, for a test that starts the operator as its own process. */
  withoutOperator?: boolean;
  withoutPool?: boolean;
  /** Makes what the operator's pod needs, and gives more values. */
  prepare?: (lab: Installation) => Promise<object>;
  /** For an operator that is not meant to become Ready yet. */
  unready?: boolean;
}

/** What the rendered chart gives the operator. */
export function settingsIn(objects) {
  const [{ env }] = objects.find(({ kind }) => kind === "Deployment").spec.template.spec.containers;
  return JSON.parse(env[0].value);
}

export class Installation {
  readonly namespace: string;
  readonly api: Api;
  readonly history: History;
  /** What the chart gives the operator. Only with `withoutOperator`. */
  settings;
  readonly #pool = { ip_address: [] };
  #poolWrites = Promise.resolve();

  /** Follows a namespace that has a release already. */
  constructor(namespace: string) {
    this.namespace = namespace;
    this.api = new Api(new Transport(kubeConfig), namespace);
    this.history = new History(new Api(new Transport(kubeConfig), namespace));
  }

  /** A fresh namespace with the tiny suites and an empty pool. */
  static async create(
    name: string,
    { values = {}, withoutOperator, withoutPool, prepare, unready }: InstallOptions = {},
  ) {
    const lab = new Installation(`test-${name}-${randomBytes(2).toString("hex")}`);
    await lab.kubectl("create", "namespace", lab.namespace);
    if (!withoutPool) await lab.setPool({});
    for (const map of TINY_SUITES) await lab.api.create(KINDS.configMap, map);
    const prepared = (await prepare?.(lab)) ?? {};
    const sets = [BASE_VALUES, values, prepared].flatMap((each) => [
      "--set-json",
      JSON.stringify(each),
    ]);
    const release = ["gsmlab", packagePath("charts/gsmlab"), "--values", VALUES, ...sets];
    if (withoutOperator) {
      const objects = parseAllDocuments(await helm(lab.namespace, "template", ...release)).map(
        (each) => each.toJS(),
      );
      lab.settings = settingsIn(objects);
      await lab.apply(...objects.filter(({ kind }) => kind !== "Deployment"));
    } else {
      await helm(lab.namespace, "install", ...release);
      if (!unready) await lab.readyOperator();
    }
    return lab;
  }

  async remove({ wait = false } = {}) {
    this.history.stop();
    const nodeAccess = ["clusterrole", "clusterrolebinding"].map(
      (kind) => `${kind}/gsmlab-nodes-${this.namespace}`,
    );
    await this.kubectl(
      "delete",
      `--wait=${wait}`,
      "--ignore-not-found",
      `namespace/${this.namespace}`,
      ...nodeAccess,
      `priorityclass/gsmlab-rehearsal-${this.namespace}`,
    );
  }

  kubectl(...args: string[]) {
    return kubectl(this.namespace, args);
  }

  apply(...items: object[]) {
    return kubectl(
      this.namespace,
      ["apply", "--filename=-"],
      JSON.stringify({ apiVersion: "v1", kind: "List", items }),
    );
  }

  gsmlab(...args: string[]) {
    return execa(process.execPath, [packagePath("cli/main.ts"), ...args, "-n", this.namespace], {
      env: ENV,
      reject: false,
    });
  }

  /** Adds devices to the pool: labels, or entries of `ip_address` without their `addr`. */
  async addDevices(...devices: (string | object)[]) {
    const list = this.#pool.ip_address;
    for (const device of devices) {
      const addr = `127.9.${Math.floor(list.length / 250)}.${(list.length % 250) + 1}`;
      list.push({ addr, ...(typeof device === "string" ? { label: device } : device) });
    }
    // Tests add side by side, and the write that lands last must have them all.
    await (this.#poolWrites = this.#poolWrites.then(() => this.setPool(this.#pool)));
  }

  async setPool(resources: object | string, more = {}) {
    const text = typeof resources === "string" ? resources : JSON.stringify(resources);
    const data = { "default-node": NODES[0], "resources.conf": text, ...more };
    if (await this.api.get(KINDS.configMap, POOL_CONFIG_MAP))
      await this.api.patch(KINDS.configMap, POOL_CONFIG_MAP, { data });
    else await this.api.create(KINDS.configMap, { metadata: { name: POOL_CONFIG_MAP }, data });
  }

  async submit(name: string, spec: object): Promise<TestRun> {
    const run = await this.api.create(KINDS.testRun, { metadata: { name }, spec });
    await this.until(name, ({ metadata }) => metadata.uid === run.metadata.uid);
    return run;
  }

  /** Submits a run and waits until its test is under way. */
  async start(name: string, spec: object) {
    await this.submit(name, spec);
    return this.testing(name);
  }

  testing(name: string) {
    return this.until(name, ({ status }) =>
      status.tests?.some(({ outcome }) => outcome === "running"),
    );
  }

  run(name: string): TestRun | undefined {
    return this.history.runs.get(name);
  }

  /** Fails at once if the run ends without meeting the condition. */
  until(name: string, condition: (run: TestRun) => unknown, seconds?: number): Promise<TestRun> {
    const seen = () =>
      `${name} to meet ${condition}. It is: ${JSON.stringify(this.run(name)?.status)}`;
    const look = () => {
      const run = this.run(name);
      if (run && condition(run)) return run;
      return run && isFinal(run) && assert.fail(`Expected ${seen()}`);
    };
    return eventually(seen, look, seconds);
  }

  waiting(name: string, message: RegExp) {
    return this.until(
      name,
      ({ status }) => status.phase === "Queued" && message.test(status.message),
    );
  }

  /** Waits for the final phase, which must come once, and for the release. */
  async ends(name: string, phase: string, message = /./) {
    const run = await this.until(name, isFinal);
    assert.equal(run.status.phase, phase, `${name}: ${run.status.message}`);
    assert.match(run.status.message, message);
    await this.released(run);
    assert.equal(this.history.phases(run).at(-1), phase);
    return run;
  }

  released({ metadata }: TestRun) {
    const isFree = async () =>
      (await this.ledger())?.holders.every(({ uid }) => uid !== metadata.uid);
    return eventually(`the release of ${metadata.name}`, isFree);
  }

  /** Lets a `hold` test pass. */
  async open(name: string) {
    const { status } = await this.testing(name);
    await this.exec(status.pod, `touch ${GATE}`);
  }

  /** Moves a run's grant into the past, so that its deadlines pass now and no sooner. */
  age(name: string, seconds: number) {
    const swap = async () => {
      const stored = await this.api.get(KINDS.configMap, LEDGER_CONFIG_MAP);
      const ledger = JSON.parse(stored.data[LEDGER_KEY]);
      const holder = ledger.holders.find((each) => each.name === name);
      holder.grantedAt = new Date(Date.parse(holder.grantedAt) - seconds * 1000).toISOString();
      const data = { [LEDGER_KEY]: JSON.stringify(ledger) };
      return this.api.replace(KINDS.configMap, { ...stored, data });
    };
    return eventually("a turn at the ledger", () =>
      swap().catch((error) => assert.ok(hasCode(error, CONFLICT), error)),
    );
  }

  cancel(name: string) {
    return this.api.patch(KINDS.testRun, name, { spec: { cancel: true } });
  }

  evict(pod: string) {
    const eviction = { apiVersion: "policy/v1", kind: "Eviction", metadata: { name: pod } };
    const path = `/api/v1/namespaces/${this.namespace}/pods/${pod}/eviction`;
    return kubectl(this.namespace, ["create", "--raw", path, "-f", "-"], JSON.stringify(eviction));
  }

  exec(pod: string, script: string) {
    return this.kubectl("exec", pod, "--", "sh", "-c", script);
  }

  /** Signals the Node process that a pod's init has started. Its death may cut the exec short. */
  async signal(pod: string, signal: string) {
    await this.exec(pod, `read pid rest </proc/1/task/1/children; kill -${signal} $pid`).catch(
      (error) => {
        if (error.exitCode !== 137) throw error;
      },
    );
  }

  async ledger() {
    const stored = await this.api.get(KINDS.configMap, LEDGER_CONFIG_MAP);
    try {
      return JSON.parse(stored.data[LEDGER_KEY]);
    } catch {
      return undefined;
    }
  }

  async event(reason: string, message = /./) {
    const query = { fieldSelector: `reason=${reason}` };
    const find = async () =>
      (await this.api.list(KINDS.event, query)).items.find((event) => message.test(event.message));
    return eventually(`an Event ${reason} ${message}`, find);
  }

  async operatorPods() {
    return (await this.api.list(KINDS.pod, OPERATOR_PODS)).items;
  }

  readyOperator() {
    const isReady = (pod) =>
      !pod.metadata.deletionTimestamp && pod.status.containerStatuses?.[0].ready;
    return eventually("a ready operator", async () => (await this.operatorPods()).find(isReady));
  }

  async scaleOperator(replicas: number) {
    await this.kubectl("scale", "deployment/gsmlab-operator", `--replicas=${replicas}`);
    await eventually(
      `${replicas} operator pods`,
      async () => (await this.operatorPods()).length === replicas,
    );
  }

  /** Starts a slot, and resolves with its name. */
  async trigger(schedule: string): Promise<string> {
    const { stdout, stderr } = await this.gsmlab("trigger", schedule);
    return /^Slot (\S+) has started/.exec(stdout)?.[1] ?? assert.fail(stderr);
  }

  /** Resolves with a schedule's status once it meets the condition. */
  async scheduleStatus(
    name: string,
    condition: (status: TestScheduleStatus) => unknown,
    seconds?: number,
  ) {
    let status;
    await eventually(
      () => `${name} to meet ${condition}. It is: ${JSON.stringify(status)}`,
      async () => condition(({ status } = await this.api.get(KINDS.testSchedule, name)).status),
      seconds,
    );
    return status;
  }

  /** Downloads a run's artifacts into a new folder. */
  async download(name: string): Promise<string> {
    const folder = folderWith();
    const { exitCode, stderr } = await this.gsmlab("artifacts", name, "-o", folder);
    assert.equal(exitCode, 0, stderr);
    return folder;
  }

  /** Fetches from the operator with the viewing token, until the test ends. */
  async viewer(t: { after(end: () => void): void }) {
    const { url, token, close } = await this.forward();
    t.after(close);
    const headers = { Authorization: `Bearer ${token}` };
    return (path: string, options = {}) => fetch(url + path, { headers, ...options });
  }

  /** The operator's HTTP port on this machine. Call `close` when done. */
  async forward() {
    process.env.PATH = ENV.PATH;
    return forward(new Kubectl({ namespace: this.namespace, kubeconfig: KUBECONFIG }));
  }
}
