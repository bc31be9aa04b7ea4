// The operator as a child process. It reaches the real API server through a relay, which can
// kill it at an exact write or spoil its watches.
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { Agent, request as httpsRequest } from "node:https";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { packagePath } from "../../../core/package-files.ts";
import { eventually } from "../../support/eventually.ts";
import { folderWith } from "../../support/files.ts";
import { kubeConfig, type Installation } from "./installation.ts";
import { startProgram } from "./programs.ts";

/** Neither matters to a run's state. */
const INCIDENTAL = /\/events$|\/leases\/gsmlab-operator$/;

/** A change that the API server has made. */
export interface Write {
  method: string;
  path: string;
  /** What it answered: the object as stored, unless it was deleted. */
  object;
}

export class LocalOperator {
  /** Return true to kill the operator after this write was made and before it hears so. */
  dieAfter = (_write: Write) => false;
  /** Changes the URL of each new watch. */
  editWatch = (_url: URL) => {};
  log = "";
  process;
  readonly #lab: Installation;
  readonly #folder = folderWith();
  readonly #agent = new Agent({ keepAlive: true });
  readonly #watches = new Map<ServerResponse, IncomingMessage>();
  readonly #relay = createServer((request, response) => void this.#pass(request, response));

  constructor(lab: Installation) {
    this.#lab = lab;
  }

  /** Returns once it leads, or has been killed at a write. */
  async start() {
    await this.process;
    if (!this.#relay.listening) await once(this.#relay.listen(0, "127.0.0.1"), "listening");
    const cluster = {
      server: `http://127.0.0.1:${this.#relay.address().port}`,
      "insecure-skip-tls-verify": true,
    };
    const config = {
      "current-context": "relay",
      clusters: [{ name: "relay", cluster }],
      contexts: [
        {
          name: "relay",
          context: { cluster: "relay", user: "none", namespace: this.#lab.namespace },
        },
      ],
    };
    const KUBECONFIG = join(this.#folder, "kubeconfig");
    writeFileSync(KUBECONFIG, JSON.stringify(config));
    const { settings } = this.#lab;
    const own = {
      listen: { host: "127.0.0.1", port: 0 },
      artifactsFolder: join(this.#folder, "runs"),
    };
    const GSMLAB_SETTINGS = JSON.stringify({
      ...settings,
      operator: { ...settings.operator, ...own },
    });
    const env = { KUBECONFIG, GSMLAB_SETTINGS, NODE_COMPILE_CACHE: join(this.#folder, "cache") };
    this.log = "";
    this.process = startProgram([process.execPath, packagePath("operator/main.ts")], { env });
    this.process.all.on("data", (chunk) => (this.log += chunk));
    await eventually(
      () => `the operator to start: ${this.log}`,
      () => this.isDead || this.log.includes('"msg":"started"'),
    );
  }

  get isDead() {
    return this.process.killed;
  }

  async stop() {
    this.process?.kill("SIGKILL");
    await this.process;
    this.#relay.close().closeAllConnections();
    this.#agent.destroy();
  }

  resetWatches() {
    for (const response of this.#watches.keys()) response.socket.resetAndDestroy();
  }

  /** The open watches stay open and get nothing more. */
  silenceWatches() {
    for (const [response, answer] of this.#watches) answer.unpipe(response).resume();
  }

  async #pass(request: IncomingMessage, response: ServerResponse) {
    const url = new URL(kubeConfig.getCurrentCluster().server + request.url);
    const sender = this.process;
    const isWatch = url.searchParams.has("watch");
    if (isWatch) this.editWatch(url);
    const { host: _, ...headers } = request.headers;
    const options = { method: request.method, headers };
    await kubeConfig.applyToHTTPSOptions(options);
    const upstream = httpsRequest(url, { ...options, agent: this.#agent }, (answer) => {
      const isWrite = request.method !== "GET" && answer.statusCode < 300;
      if (isWrite && !INCIDENTAL.test(url.pathname))
        return void this.#passWrite(sender, request, answer, response);
      if (isWatch) this.#watches.set(response, answer);
      answer
        .on("error", () => response.destroy())
        .pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    response.on("close", () => this.#watches.delete(response) && upstream.destroy());
    request.pipe(upstream.on("error", () => response.destroy()));
  }

  async #passWrite(sender, { method, url }, answer: IncomingMessage, response: ServerResponse) {
    const body = await text(answer);
    const write = { method, path: url.split("?")[0], object: JSON.parse(body) };
    // A write that was under way beside the fatal one goes just as unheard.
    if (this.dieAfter(write) || sender.killed) sender.kill("SIGKILL");
    else response.writeHead(answer.statusCode, answer.headers).end(body);
  }
}
