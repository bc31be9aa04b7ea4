// What runners send: progress, the verdict and artifacts. Each has a token for its own attempt.
import { finished } from "node:stream/promises";
import express, { Router, type Request } from "express";
import { reportSchema, type Report } from "../../core/cluster/runner-protocol.ts";
import {
  isArtifactPath,
  isDiskFull,
  listFiles,
  OverLimitError,
  type ArtifactStore,
  type AttemptId,
} from "../artifacts/store.ts";
import { sendArchive } from "./archive.ts";
import { bearerToken, hasHash } from "./viewing-token.ts";

export interface Uploader {
  id: AttemptId;
  tokenHash: string | undefined;
  holdSeconds: number | undefined;
  /** The folder of its trial, if that is an upload. */
  trial: string | undefined;
  report(report: Report): void;
}

/** `find` gives the attempt of a pod that may still upload. */
export function uploadRoutes(
  store: ArtifactStore,
  find: (pod: string) => Uploader | undefined,
): Router {
  const senders = new WeakMap<Request, Uploader>();
  const router = Router();

  router.use("/:pod", (request, response, next) => {
    const uploader = find(request.params.pod);
    if (!uploader || !hasHash(bearerToken(request), uploader.tokenHash))
      return void response.sendStatus(401);
    senders.set(request, uploader);
    next();
  });

  router.put("/:pod/report", express.json({ limit: "1mb" }), (request, response) => {
    const report = reportSchema.safeParse(request.body);
    if (report.success) senders.get(request)?.report(report.data);
    response.sendStatus(report.success ? 204 : 400);
  });

  router.get("/:pod/hold", (request, response) => {
    response.json(senders.get(request)?.holdSeconds ?? 0);
  });

  router.get("/:pod/trial", async (request, response) => {
    const cwd = senders.get(request)?.trial;
    const files = cwd === undefined ? [] : await listFiles(cwd);
    if (cwd === undefined || files.length === 0) response.sendStatus(404);
    else await sendArchive(response, files, { cwd });
  });

  router.put("/:pod/files/*path", async (request, response) => {
    const id = senders.get(request)?.id;
    const path = request.params.path.join("/");
    const size = Number(request.headers["content-length"]);
    if (!id || !isArtifactPath(path)) return void response.sendStatus(400);
    if (!Number.isInteger(size)) return void response.sendStatus(411);
    try {
      await store.put(id, { path, size }, request);
      response.sendStatus(204);
    } catch (error) {
      if (error instanceof OverLimitError) return void response.sendStatus(413);
      if (!isDiskFull(error)) {
        await store.check();
        if (!store.problem) throw error;
      }
      // A sender that is cut off in mid-file could not tell a full disk from an absent operator.
      await finished(request.resume());
      // At 503 the runner keeps trying, and the volume may be mended in time.
      response.sendStatus(isDiskFull(error) ? 507 : 503);
    }
  });
  return router;
}
