// A run's artifacts: `/artifacts/<run>/<attempt>/<path>`, or all of them as `<attempt>.tar.gz`.
import { pipeline } from "node:stream/promises";
import { Router } from "express";
import { create as createTar } from "tar";
import { isArtifactPath, type ArtifactStore, type AttemptId } from "../artifacts/store.ts";
import type { Overview } from "../overview.ts";

const SHOWN_AS_TEXT = /\.(log|txt|cfg|conf|json|xml)$/;

export function downloadRoutes(view: Overview, store: ArtifactStore): Router {
  const find = (params: { run: string; attempt: string }): AttemptId | undefined => {
    const uid = view.run(params.run)?.metadata.uid;
    return uid && /^\d{1,4}$/.test(params.attempt)
      ? { uid, attempt: Number(params.attempt) }
      : undefined;
  };
  const router = Router();

  router.get("/:run/:attempt.tar.gz", async (request, response) => {
    const id = find(request.params);
    const files = id ? await store.list(id) : [];
    if (!id || files.length === 0) return void response.sendStatus(404);
    response.attachment(`${request.params.run}.tar.gz`);
    // With ./ before it, tar does not take a name that begins with @ for an archive to include.
    const paths = files.map(({ path }) => `./${path}`);
    await pipeline(
      createTar({ cwd: store.folder(id), gzip: true, portable: true }, paths),
      response,
    );
  });

  router.get("/:run/:attempt/*path", (request, response) => {
    const id = find(request.params);
    const path = request.params.path.join("/");
    if (!id || !isArtifactPath(path)) return void response.sendStatus(404);
    // Tests write these files, so a browser must never run one as a page.
    if (SHOWN_AS_TEXT.test(path)) response.type("text");
    else response.attachment(path).type("application/octet-stream");
    response.set("Content-Security-Policy", "sandbox; default-src 'none'");
    response.sendFile(path, { root: store.folder(id), dotfiles: "allow" }, (error) => {
      if (error && !response.headersSent) response.sendStatus(404);
    });
  });
  return router;
}
