// Serves an OCI image layout to the test cluster's nodes, with the pull half of the OCI
// distribution API. Usage: registry.ts FOLDER PORT
import { createReadStream, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";

const [folder, port] = process.argv.slice(2);
const REQUEST = /^\/v2\/([\w-]+)\/(manifests|blobs)\/(?:sha256:([\da-f]{64})|([\w.-]+))$/;

function digestOfTag(reference: string): string | undefined {
  const { manifests } = JSON.parse(readFileSync(join(folder, "index.json"), "utf8"));
  return manifests
    .find((entry) => entry.annotations?.["org.opencontainers.image.ref.name"] === reference)
    ?.digest.replace("sha256:", "");
}

createServer((request, response) => {
  const [, name, kind, pinned, tag] = REQUEST.exec(request.url) ?? [];
  const digest = pinned ?? digestOfTag(`${name}:${tag}`);
  const file = join(folder, "blobs/sha256", digest ?? "none");
  const size = statSync(file, { throwIfNoEntry: false })?.size;
  if (size === undefined) return void response.writeHead(404).end();
  response.writeHead(200, {
    "Content-Length": size,
    "Content-Type":
      kind === "blobs" ? "application/octet-stream" : "application/vnd.oci.image.manifest.v1+json",
    "Docker-Content-Digest": `sha256:${digest}`,
  });
  if (request.method === "HEAD") response.end();
  else createReadStream(file).pipe(response);
}).listen(Number(port));
