// The operator's process: it serves HTTP at once, and reconciles once it has been elected.
import { isIPv6 } from "node:net";
import { hostname } from "node:os";
import { join } from "node:path";
// The package's index would also load a client for every kind, and take much memory.
import { KubeConfig } from "@kubernetes/client-node/dist/config.js";
import { pino } from "pino";
import { HTTP_PORT, SERVICE } from "../core/cluster/names.ts";
import { MOUNTS } from "../core/cluster/runner-protocol.ts";
import { isUpload } from "../core/cluster/uploads.ts";
import { MIB } from "../core/documents/limits.ts";
import { keepUploads } from "./keep-uploads.ts";
import { ArtifactStore } from "./artifacts/store.ts";
import { UploadStore } from "./artifacts/uploads.ts";
import { watchVolume } from "./artifacts/watch-volume.ts";
import { Configuration } from "./configuration.ts";
import { createCaches, type Context } from "./context.ts";
import { HealthChecks } from "./health-checks/controller.ts";
import { createServer } from "./http/app.ts";
import { submissionRoutes } from "./http/submissions.ts";
import { Api } from "./kube/api.ts";
import { Election } from "./kube/election.ts";
import { eventRecorder } from "./kube/events.ts";
import { KINDS } from "./kube/kinds.ts";
import { Transport } from "./kube/transport.ts";
import { examination } from "./launch/doctor.ts";
import { LedgerStore } from "./ledger-store.ts";
import { liveOverview } from "./live-overview.ts";
import { Metrics } from "./metrics.ts";
import { RunController } from "./runs/controller.ts";
import { ScheduleController } from "./schedules/controller.ts";
import { hasTrialVolume, maxArtifactBytes, settingsSchema } from "./settings.ts";
import { resolveTrial, resolveUpload } from "./trials.ts";

const RESIGN_DEADLINE_MS = 2000;

const settings = settingsSchema.parse(JSON.parse(process.env.GSMLAB_SETTINGS ?? "{}"));
const { logLevel, watchSeconds, leaderLeaseSeconds, artifactsFolder, tokenFile, listen } =
  settings.operator;
const log = pino({
  level: logLevel,
  base: null,
  timestamp: pino.stdTimeFunctions.isoTime,
  formatters: { level: (level) => ({ level }) },
});
process.on("uncaughtException", (error) => {
  log.fatal({ err: error }, "the operator crashed");
  process.exit(1);
});

const kubeConfig = new KubeConfig();
if (process.env.KUBECONFIG) kubeConfig.loadFromFile(process.env.KUBECONFIG);
else kubeConfig.loadFromCluster();
const namespace =
  kubeConfig.getContextObject(kubeConfig.getCurrentContext())?.namespace?.trim() ?? "default";

// The election has connections of its own, so that a busy operator still renews in time.
const election = new Election({
  api: new Api(new Transport(kubeConfig), namespace),
  log,
  identity: process.env.HOSTNAME ?? hostname(),
  leaseSeconds: leaderLeaseSeconds,
});
const api = new Api(new Transport(kubeConfig), namespace, () => election.leading);
const caches = createCaches({
  api,
  log,
  watchSeconds,
  onRollback(evidence) {
    log.error({ evidence }, "the cluster has gone back in time, as after a restore of etcd");
    return process.exit(1);
  },
});
// Clusters may share a volume and a namespace's name, so each folder also names its owner.
const store = new ArtifactStore(join(artifactsFolder, namespace), maxArtifactBytes(settings));
const uploads = new UploadStore(
  join(artifactsFolder, namespace),
  store.owners,
  settings.artifacts.maxUploadMebibytes * MIB,
);
const record = eventRecorder(api, log);
const context: Context = {
  settings,
  api,
  log,
  caches,
  record,
  configuration: new Configuration(caches.configMaps, caches.nodes, record, uploads),
  ledger: new LedgerStore(api, caches.configMaps),
  artifacts: store,
  uploads,
  metrics: new Metrics(),
  isReady: () => unreadiness() === undefined,
  resolveTrial: async (name) =>
    isUpload(name)
      ? resolveUpload(uploads, name)
      : resolveTrial(hasTrialVolume(settings) ? MOUNTS.trials : undefined, name),
  trialFolder: (name) => (isUpload(name) ? uploads.folder(name) : join(MOUNTS.trials, name)),
};
const runs = new RunController(context);
const view = liveOverview(context, runs);
let started = false;

function unreadiness(): string | undefined {
  if (!election.leading) return "not the leader";
  const behind = Object.values(caches).find((cache) => !cache.inSync);
  if (behind) return `no watch of ${behind.kind.plural}`;
  return started ? undefined : "starting";
}

/** An IP address, because a pod on the node's network often has no cluster DNS. */
async function ownUrl(): Promise<string> {
  const address = (await api.get(KINDS.service, SERVICE))?.spec?.clusterIP;
  if (!address) throw new Error(`The Service ${SERVICE} is missing or has no cluster IP.`);
  return `http://${isIPv6(address) ? `[${address}]` : address}:${HTTP_PORT}`;
}

async function ownIdentity(): Promise<string> {
  const uid = (await api.get(KINDS.namespace, namespace))?.metadata.uid;
  if (!uid) throw new Error(`The namespace ${namespace} is gone.`);
  return uid;
}

async function lead(): Promise<void> {
  log.info({ namespace }, "elected");
  const filled = Object.values(caches).map(
    (cache) => new Promise<void>((resolve) => void cache.run(resolve)),
  );
  const [url, identity] = await Promise.all([ownUrl(), ownIdentity(), ...filled]);
  store.owners.self = identity;
  await watchVolume(store, log);
  await uploads
    .load()
    .catch((error: unknown) => log.warn({ err: error }, "could not read the uploads"));
  // Uploads are checked against the holders, so those must be known before the first one.
  context.ledger.read();
  context.metrics.watch(view);
  started = true;
  keepUploads(context);
  runs.start(url);
  new ScheduleController(context).start();
  new HealthChecks(context).start();
  log.info("started");
}

const server = createServer({
  log,
  metrics: context.metrics.registry,
  view,
  store,
  submissions: submissionRoutes(uploads, caches.configMaps),
  tokenFile,
  findUploader: (pod) => runs.uploader(pod),
  examination: async () => examination(context, await ownUrl()),
  unreadiness: () => unreadiness() ?? store.problem,
  started: () => started && context.ledger.hasBeenRead,
});
server.listen(listen);

process.on("SIGTERM", () => {
  setTimeout(() => process.exit(0), RESIGN_DEADLINE_MS);
  void election
    .resign()
    .catch(() => {})
    .finally(() => process.exit(0));
});

await election.run(() => void lead());
// What this process remembers of leases and launches is stale now, so it starts afresh.
log.error("another operator has taken over");
process.exit(1);
