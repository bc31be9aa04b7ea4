// A run's artifacts: `/artifacts/<run>/<attempt>/<path>`, or all of them as `<attempt>.tar.gz`.
import { Router } from "express";
import type { TestRun } from "../../core/cluster/test-run.ts";
import { isArtifactPath } from "../artifacts/store.ts";
import type { Overview } from "../overview.ts";
import { sendArchive } from "./archive.ts";

const SHOWN_AS_TEXT = /\.(log|txt|cfg|conf|json|xml)$/;

export function downloadRoutes(view: Overview): Router {
  const find = (params: { run: string; attempt: string }): [TestRun, number] | undefined => {
    const run = view.run(params.run);
    return run && /^\d{1,4}$/.test(params.attempt) ? [run, Number(params.attempt)] : undefined;
  };
  const router = Router();

  router.get("/:run/:attempt.tar.gz", async (request, response) => {
    const attempt = find(request.params);
    const files = attempt ? await view.artifacts(...attempt) : [];
    if (!attempt || files.length === 0) return void response.sendStatus(404);
    response.attachment(`${request.params.run}.tar.gz`);
    await sendArchive(response, files, { cwd: view.artifactFolder(...attempt), gzip: true });
  });

  router.get("/:run/:attempt/*path", (request, response) => {
    const attempt = find(request.params);
    const path = request.params.path.join("/");
    if (!attempt || !isArtifactPath(path)) return void response.sendStatus(404);
    // Tests write these files, so a browser must never run one as a page.
    if (SHOWN_AS_TEXT.test(path)) response.type("text");
    else response.attachment(path).type("application/octet-stream");
    response.set("Content-Security-Policy", "sandbox; default-src 'none'");
    response.sendFile(
      path,
      { root: view.artifactFolder(...attempt), dotfiles: "allow" },
      (error) => {
        if (error && !response.headersSent) response.sendStatus(404);
      },
    );
  });
  return router;
}
