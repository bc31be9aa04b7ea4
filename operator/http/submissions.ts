// What `gsmlab submit` uploads. The viewing token opens these routes, but only a ticket lets
// content in: a ConfigMap that names it, and so proves the right to write suites.
import { setTimeout as sleep } from "node:timers/promises";
import { Router } from "express";
import { LABELS } from "../../core/cluster/names.ts";
import { ticketSchema, type UploadState } from "../../core/cluster/uploads.ts";
import { isDiskFull, OverLimitError } from "../artifacts/store.ts";
import { type UploadStore, WrongContentError } from "../artifacts/uploads.ts";
import type { Cache } from "../kube/cache.ts";
import type { ConfigMap } from "../kube/kinds.ts";

const TICKET_MS = 60_000;
/** The upload may come before the watch has shown its ticket. */
const WATCH_LAG_MS = 3000;
const POLL_MS = 20;

export function submissionRoutes(uploads: UploadStore, configMaps: Cache<ConfigMap>): Router {
  /** By name, the size. Kubernetes removes the ConfigMap at once, so they are remembered. */
  const tickets = new Map<string, { bytes: number }>();
  configMaps.onChange(({ type, object }) => {
    const isTicket = type === "added" && object.metadata.labels?.[LABELS.upload] !== undefined;
    const ticket = isTicket ? ticketSchema.safeParse(object.data).data : undefined;
    if (!ticket) return;
    tickets.set(ticket.name, ticket);
    setTimeout(
      () => tickets.get(ticket.name) === ticket && tickets.delete(ticket.name),
      TICKET_MS,
    ).unref();
  });

  return Router()
    .get("/:name", ({ params: { name }, query }, response) => {
      uploads.want(name);
      const isStored = uploads.has(name);
      const problem = isStored ? undefined : uploads.whyNoRoom(Number(query.bytes) || 0);
      response.json({ isStored, problem } satisfies UploadState);
    })
    .put("/:name", async (request, response) => {
      const { name } = request.params;
      for (let waited = 0; !tickets.has(name) && waited < WATCH_LAG_MS; waited += POLL_MS)
        await sleep(POLL_MS);
      const ticket = tickets.get(name);
      if (!ticket) return void response.sendStatus(403);
      try {
        await uploads.put(name, ticket.bytes, request);
        response.sendStatus(204);
      } catch (error) {
        if (error instanceof OverLimitError) response.sendStatus(413);
        else if (error instanceof WrongContentError) response.sendStatus(400);
        else if (isDiskFull(error)) response.sendStatus(507);
        else if (!request.destroyed || request.complete) throw error;
      } finally {
        request.resume();
      }
    });
}
