// HTTP to the API server. The client library supplies the address, TLS and credentials; its own
// calls have no deadline and its watches do not restart, so requests are made here.
import type { KubeConfig } from "@kubernetes/client-node";
import * as http from "node:http";
import * as https from "node:https";
import { text } from "node:stream/consumers";

const MAX_CONNECTIONS = 48;

/** The API server's refusal. Any other error leaves open whether a write was made. */
export class ApiError extends Error {
  readonly code: number;

  constructor(code: number, message: string) {
    super(message);
    this.code = code;
  }
}

export const FORBIDDEN = 403;
export const NOT_FOUND = 404;
export const CONFLICT = 409;

export function hasCode(error: unknown, ...codes: number[]): boolean {
  return error instanceof ApiError && codes.includes(error.code);
}

/** Whether the same request would be refused again. */
export function isRefusal(error: unknown): error is ApiError {
  return error instanceof ApiError && error.code < 500 && ![401, 408, 429].includes(error.code);
}

/** A refusal that passes when other objects of the namespace have gone. */
export function isOverQuota(error: unknown): boolean {
  if (!(error instanceof ApiError)) return false;
  // Admission books each object in the quota's status, and gives up if it keeps losing that race.
  if (error.code === CONFLICT) return /on resourcequotas /.test(error.message);
  return error.code === FORBIDDEN && /exceeded quota|status unknown for quota/.test(error.message);
}

export interface Request {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  path: string;
  body?: object;
  signal: AbortSignal;
}

export class Transport {
  readonly #config: KubeConfig;
  readonly #server: string;
  readonly #protocol: typeof http | typeof https;
  readonly #agent: http.Agent;

  constructor(config: KubeConfig) {
    const server = config.getCurrentCluster()?.server;
    if (server === undefined) throw new Error("The kubeconfig names no cluster.");
    this.#config = config;
    this.#server = server;
    this.#protocol = server.startsWith("https:") ? https : http;
    this.#agent = new this.#protocol.Agent({ keepAlive: true, maxSockets: MAX_CONNECTIONS });
  }

  /** Resolves with the body of a successful answer, yet to be read. */
  async send({ method, path, body, signal }: Request): Promise<http.IncomingMessage> {
    const type = method === "PATCH" ? "application/merge-patch+json" : "application/json";
    const payload = body === undefined ? "" : JSON.stringify(body);
    const headers = {
      "Content-Type": type,
      "Content-Length": Buffer.byteLength(payload),
      "User-Agent": "gsmlab-operator",
    };
    const options: https.RequestOptions = { method, signal, headers };
    // For every request, because service account tokens rotate.
    await this.#config.applyToHTTPSOptions(options);
    const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
      this.#protocol
        .request(this.#server + path, { ...options, agent: this.#agent }, resolve)
        .on("error", reject)
        .end(payload);
    });
    const code = response.statusCode ?? 0;
    if (code < 300) return response;
    throw new ApiError(code, statusMessage(await text(response)));
  }
}

function statusMessage(body: string): string {
  try {
    return String(JSON.parse(body).message);
  } catch {
    return body.slice(0, 200);
  }
}
