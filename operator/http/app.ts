import * as http from "node:http";
import express, { type ErrorRequestHandler, type Express, type Router } from "express";
import type { Logger } from "pino";
import type { Registry } from "prom-client";
import { DOCTOR_ROUTE, type Examination } from "../../core/cluster/doctor.ts";
import { UPLOADS_ROUTE } from "../../core/cluster/uploads.ts";
import type { ArtifactStore } from "../artifacts/store.ts";
import type { Overview } from "../overview.ts";
import { webRouter } from "../web/router.ts";
import { downloadRoutes } from "./downloads.ts";
import { uploadRoutes, type Uploader } from "./uploads.ts";
import { requireViewingToken } from "./viewing-token.ts";

const IDLE_MS = 120_000;

export interface AppParts {
  log: Logger;
  metrics: Registry;
  view: Overview;
  store: ArtifactStore;
  submissions: Router;
  tokenFile: string;
  findUploader: (pod: string) => Uploader | undefined;
  examination: () => Promise<Examination>;
  /** Why the operator cannot do its work now, if it cannot. */
  unreadiness: () => string | undefined;
  /** Whether it has led and filled its caches. Before that, it cannot tell a good token. */
  started: () => boolean;
}

export function createServer(parts: AppParts): http.Server {
  // Node.js would cut every request after five minutes, also a large upload on a slow line.
  const limits = { requestTimeout: 0, headersTimeout: IDLE_MS };
  return http.createServer(limits, createApp(parts)).setTimeout(IDLE_MS);
}

function createApp(parts: AppParts): Express {
  const { log, metrics, view, store } = parts;
  const app = express().disable("x-powered-by");
  app.use((_request, response, next) => {
    response.set({ "X-Content-Type-Options": "nosniff", "Referrer-Policy": "no-referrer" });
    next();
  });

  app.get("/healthz", (_request, response) => void response.type("text").send("ok\n"));
  app.get("/readyz", (_request, response) => {
    const reason = parts.unreadiness();
    response
      .status(reason === undefined ? 200 : 503)
      .type("text")
      .send(`${reason ?? "ok"}\n`);
  });
  app.get("/metrics", async (_request, response) => {
    response.type(metrics.contentType).send(await metrics.metrics());
  });

  app.use((_request, response, next) => (parts.started() ? next() : void response.sendStatus(503)));
  app.use("/runner", uploadRoutes(store, parts.findUploader));

  app.use(requireViewingToken(parts.tokenFile, view.namespace));
  app.use("/artifacts", downloadRoutes(view));
  app.use(UPLOADS_ROUTE, parts.submissions);
  app.get(
    DOCTOR_ROUTE,
    async (_request, response) => void response.json(await parts.examination()),
  );
  app.use(webRouter(view));

  const onError: ErrorRequestHandler = (
    error: Error & { status?: number },
    request,
    response,
    _next,
  ) => {
    const status = error.status ?? 500;
    if (status >= 500) log.error({ path: request.path, error: String(error) }, "request failed");
    if (response.headersSent) response.destroy();
    else response.sendStatus(status);
  };
  return app.use(onError);
}
