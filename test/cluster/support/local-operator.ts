// The operator as a child process. It reaches the real API server through a relay, which can
// kill it at an exact write or spoil its watches.
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { Agent, request as httpsRequest } from "node:https";
import { join } from "node:path";
import { execa } from "execa";
import { packagePath } from "../../../core/package-files.ts";
import { folderWith } from "../../support/files.ts";
import { eventually } from "./cluster.ts";
import { kubeConfig, type Lab } from "./lab.ts";

/** Neither matters to a run's state. */
const INCIDENTAL = /\/events$|\/leases\/gsmlab-operator$/;

export class LocalOperator {
  /** Each write that the API server has answered, as `METHOD path`. */
  readonly writes: string[] = [];
  /** Return true to kill the operator after this write was made and before it hears so. */
  dieAfter = (_write: string) => false;
  /** Changes the URL of each new watch. */
  editWatch = (_url: URL) => {};
  log = "";
  process;
  readonly #lab: Lab;
  readonly #folder = folderWith();
  readonly #agent = new Agent({ keepAlive: true });
  readonly #watches = new Map<ServerResponse, IncomingMessage>();
  readonly #relay = createServer((request, response) => void this.#pass(request, response));

  constructor(lab: Lab) {
    this.#lab = lab;
  }

  async start() {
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
    // It must not outlive a test run that is interrupted.
    const command = ["--pdeathsig=KILL", process.execPath, packagePath("operator/main.ts")];
    this.process = execa("setpriv", command, {
      env,
      reject: false,
      all: true,
    });
    this.process.all.on("data", (text) => (this.log += text));
    await eventually(
      () => `the operator to start: ${this.log}`,
      () => this.log.includes('"msg":"started"'),
    );
  }

  get isDead() {
    return this.process.signalCode !== null || this.process.exitCode !== null;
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
    const isWatch = url.searchParams.has("watch");
    if (isWatch) this.editWatch(url);
    const { host: _, ...headers } = request.headers;
    const options = { method: request.method, headers };
    await kubeConfig.applyToHTTPSOptions(options);
    const upstream = httpsRequest(url, { ...options, agent: this.#agent }, (answer) => {
      const write = `${request.method} ${url.pathname}`;
      if (request.method !== "GET" && !INCIDENTAL.test(write)) {
        this.writes.push(write);
        if (this.dieAfter(write)) return void (this.process.kill("SIGKILL"), answer.resume());
      }
      if (isWatch) this.#watches.set(response, answer);
      answer
        .on("error", () => response.destroy())
        .pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    response.on("close", () => this.#watches.delete(response) && upstream.destroy());
    request.pipe(upstream.on("error", () => response.destroy()));
  }
}
