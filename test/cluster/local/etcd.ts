// Writes straight into the test cluster's etcd, which is far quicker than its API.
// Run it in the control plane's network namespace.
// Usage: etcd.ts put <OBJECTS (a JSON line of [key, object] for each) | etcd.ts delete PREFIX
import { createInterface } from "node:readline";

const WRITERS = 16;
const base64 = (text: string) => Buffer.from(text).toString("base64");

async function call(method: string, request: object) {
  const options = { method: "POST", body: JSON.stringify(request) };
  const response = await fetch(`http://127.0.0.1:2379/v3/kv/${method}`, options);
  const answer = await response.text();
  if (!response.ok) throw new Error(`etcd answered ${answer}`);
}

const [command, prefix] = process.argv.slice(2);
if (command === "delete") {
  await call("deleterange", { key: base64(`${prefix}/`), range_end: base64(`${prefix}0`) });
} else {
  // Each in a revision of its own, or a watch would skip all but the first of a revision.
  const lines = createInterface({ input: process.stdin })[Symbol.asyncIterator]();
  const putNext = async () => {
    for await (const line of lines) {
      const [key, object] = JSON.parse(line);
      await call("put", { key: base64(key), value: base64(JSON.stringify(object)) });
    }
  };
  await Promise.all(Array.from({ length: WRITERS }, putNext));
}
