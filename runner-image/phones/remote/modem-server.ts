// The modems' end of the link: it serves one runner, for as long as that keeps its tether.
import { once } from "node:events";
import type { Duplex } from "node:stream";
import type { Server } from "node:tls";
import { z } from "zod";
import { takeLine } from "../../../core/waiting/take-line.ts";
import {
  type Link,
  type LinkAnswer,
  linkWishSchema,
  silenceMs,
} from "../../../core/cluster/modem-link.ts";
import { parseJson } from "../../../core/documents/json.ts";
import { asError } from "../../host/errors.ts";
import { connectFiltered } from "./bus-filter.ts";
import { carryDatagrams } from "./datagrams.ts";
import { exportContext } from "./exported-context.ts";
import type { GrantedModems } from "./granted-modems.ts";
import { secureServer } from "./secure.ts";
import { splice } from "./splice.ts";

interface Service {
  answer?: LinkAnswer;
  proceed(): unknown;
}

export class ModemServer {
  readonly #link: Link;
  readonly #modems: GrantedModems;
  readonly #onUntied: () => void;
  readonly #server: Server;
  readonly #clients = new Set<Duplex>();

  constructor(link: Link, modems: GrantedModems, onUntied: () => void) {
    this.#link = link;
    this.#modems = modems;
    this.#onUntied = onUntied;
    this.#server = secureServer(link.key, (client) => void this.#serve(client));
  }

  /** Returns the port. */
  async listen(host: string): Promise<number> {
    await once(this.#server.listen(0, host), "listening");
    return z.object({ port: z.number() }).parse(this.#server.address()).port;
  }

  close(): void {
    this.#server.close();
    for (const client of this.#clients) client.destroy();
  }

  async #serve(client: Duplex): Promise<void> {
    if (!this.#server.listening) return void client.destroy();
    this.#clients.add(client);
    client.on("error", () => client.destroy()).on("close", () => this.#clients.delete(client));
    const service = await this.#grant(client).catch((error: unknown) => ({
      answer: { error: asError(error).message },
      proceed: () => client.end().resume(),
    }));
    client.write(`${JSON.stringify(service.answer ?? {})}\n`);
    await service.proceed();
  }

  async #grant(client: Duplex): Promise<Service> {
    const wish = parseJson(linkWishSchema, await takeLine(client));
    const modems = this.#modems;
    if (!wish) throw new Error("the runner's image is of another release than the chart's");
    if (wish.want === "tether") return { proceed: () => this.#tie(client) };
    if (wish.want === "modems")
      return { answer: { modems: await modems.list() }, proceed: () => client.end().resume() };
    if (wish.want === "bus") {
      const bus = await connectFiltered(modems.dbusAddress, await modems.awaitPaths());
      return { proceed: () => splice(client, bus) };
    }
    const { port, likeness, close } = await exportContext(modems, wish.context);
    if (client.closed) close();
    client.on("close", close);
    return { answer: { likeness }, proceed: () => carryDatagrams(client, port) };
  }

  #tie(client: Duplex): void {
    const silence = setTimeout(() => client.destroy(), silenceMs(this.#link));
    client.on("data", (beat: Buffer) => (silence.refresh(), client.write(beat)));
    client.resume().on("end", () => client.destroy());
    client.on("close", () => (clearTimeout(silence), this.#onUntied()));
  }
}
