import { fileURLToPath } from "node:url";
import express, { Router, type RequestHandler, type Response } from "express";
import type { Overview } from "../overview.ts";
import { devicesPage } from "./pages/devices.ts";
import { kpiPlots } from "./pages/kpis.ts";
import { runPage } from "./pages/run.ts";
import { runsPage } from "./pages/runs.ts";
import { scheduleGrid } from "./pages/schedule.ts";
import { createRenderer, STATIC_FOLDER } from "../../core/pages/rendering.ts";

const STATIC = fileURLToPath(new URL("static", import.meta.url));
const VIEWS = fileURLToPath(new URL("views", import.meta.url));
const POLICY = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

/** The pages. They are mounted at the root, behind the viewing token. */
export function webRouter(view: Overview): Router {
  const render = createRenderer(VIEWS);
  const show = (response: Response, page: string, values: object): void => {
    const shared = { namespace: view.namespace, poolProblem: view.poolProblem(), page };
    response.set({ "Content-Security-Policy": POLICY, "Cache-Control": "private, no-cache" });
    response.send(render(page, { ...shared, ...values }));
  };

  return Router()
    .use("/static", express.static(STATIC), express.static(STATIC_FOLDER))
    .get("/events", changeStream(view))
    .get("/", ({ query }, response) => show(response, "runs", runsPage(view, query)))
    .get("/queue", (_request, response) => show(response, "queue", { queue: view.queue() }))
    .get("/lab", ({ query }, response) =>
      show(response, "devices", devicesPage(view, query, Date.now())),
    )
    .get("/runs/:name", async ({ params, query }, response, next) => {
      const run = view.run(params.name);
      if (run) show(response, "run", await runPage(view, run, query));
      else next();
    })
    .get("/schedules", (_request, response) => {
      show(response, "schedules", { schedules: view.schedules() });
    })
    .get("/schedules/:name", async ({ params, query }, response, next) => {
      const schedule = view.schedules().find(({ metadata }) => metadata.name === params.name);
      if (!schedule) return next();
      const kpis = await kpiPlots(view, schedule, query);
      show(response, "schedule", { schedule, kpis, ...scheduleGrid(schedule, view.runs()) });
    })
    .use((_request, response) => show(response.status(404), "missing", {}));
}

/** Says only that something changed. The page then fetches itself again. */
function changeStream(view: Overview): RequestHandler {
  return (request, response) => {
    // A quiet lab is no reason to close it.
    request.setTimeout(0);
    response.set({ "Content-Type": "text/event-stream", "X-Accel-Buffering": "no" });
    const announce = (): void => {
      if (!response.writableNeedDrain) response.write("data: changed\n\n");
    };
    response.on("close", view.subscribe(announce));
    announce();
  };
}
