// A Git repository that a test pushes to, served over HTTP on loopback by git itself.
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { dirname, join } from "node:path";
import { execa } from "execa";
import { folderWith } from "../../support/files.ts";

export class GitServer {
  readonly clone = folderWith();
  url = "";
  readonly #served = folderWith();
  readonly #server = createServer((request, response) => void this.#answer(request, response));

  async start() {
    await once(this.#server.listen(0, "127.0.0.1"), "listening");
    this.url = `http://127.0.0.1:${this.#server.address().port}/lab.git`;
    await this.#git("init", "--bare", "--initial-branch=main", join(this.#served, "lab.git"));
    await this.#git("init", "--initial-branch=main");
  }

  stop() {
    this.#server.close().closeAllConnections();
  }

  /** Each file gets a text, an object, or an edit of its text. Resolves with Flux's revision. */
  async push(files: Record<string, string | object | ((text: string) => string)>) {
    for (const [name, change] of Object.entries(files)) {
      const path = join(this.clone, name);
      const content = typeof change === "function" ? change(readFileSync(path, "utf8")) : change;
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, typeof content === "string" ? content : JSON.stringify(content));
    }
    await this.#git("add", "--all");
    await this.#git("commit", "--message=Edit the lab");
    await this.#git("push", this.url, "main");
    return `main@sha1:${await this.#git("rev-parse", "HEAD")}`;
  }

  async #git(...args: string[]) {
    const author = ["-c", "user.name=Test", "-c", "user.email=test@example.org"];
    const env = { GIT_CONFIG_GLOBAL: "/dev/null" };
    return (await execa("git", [...author, ...args], { cwd: this.clone, env })).stdout;
  }

  /** `git http-backend` is a CGI program. */
  async #answer(request: IncomingMessage, response: ServerResponse) {
    const { pathname, search } = new URL(request.url, this.url);
    const env = {
      GIT_PROJECT_ROOT: this.#served,
      GIT_HTTP_EXPORT_ALL: "1",
      REMOTE_USER: "test",
      REQUEST_METHOD: request.method,
      PATH_INFO: pathname,
      QUERY_STRING: search.slice(1),
      CONTENT_TYPE: request.headers["content-type"],
    };
    const options = {
      env,
      input: request,
      encoding: "buffer",
      stripFinalNewline: false,
      reject: false,
    };
    const output = Buffer.from((await execa("git", ["http-backend"], options)).stdout);
    const end = output.indexOf("\r\n\r\n");
    const lines = output.subarray(0, end).toString().split("\r\n");
    const { Status = "200", ...headers } = Object.fromEntries(
      lines.map((line) => line.split(": ")),
    );
    response.writeHead(parseInt(Status), headers).end(output.subarray(end + 4));
  }
}
