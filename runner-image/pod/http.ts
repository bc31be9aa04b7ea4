import * as http from "node:http";
import * as https from "node:https";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";

const READ_MS = 5000;

/** Resolves with the answer's status code. Fails after `idleMs` without traffic. */
export function send(
  url: string,
  options: https.RequestOptions & { idleMs: number },
  body: string | Readable,
): Promise<number> {
  const protocol = url.startsWith("https:") ? https : http;
  return new Promise((resolve, reject) => {
    // A new connection each time: one that was kept may lead to a server that is gone.
    const request = protocol.request(url, { ...options, agent: false, timeout: options.idleMs });
    request.on("timeout", () => request.destroy(new Error("no answer"))).on("error", reject);
    request.on("response", (response) => {
      resolve(response.statusCode ?? 0);
      request.destroy();
    });
    if (typeof body === "string") request.end(body);
    else
      body
        .on("error", (error) => request.destroy(error))
        .pipe(request.on("close", () => body.destroy()));
  });
}

/** Resolves with the body of a short answer, whatever its status. */
export function read(url: string, options: https.RequestOptions): Promise<string> {
  const protocol = url.startsWith("https:") ? https : http;
  const limited = { ...options, agent: false, signal: AbortSignal.timeout(READ_MS) };
  return new Promise((resolve, reject) => {
    protocol.get(url, limited, (response) => resolve(text(response))).on("error", reject);
  });
}
