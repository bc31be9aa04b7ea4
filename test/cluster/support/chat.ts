// A chat server in a pod, behind its own proxy and with a certificate from its own CA. Its name
// means something only to that proxy.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { KINDS } from "../../../operator/kube/kinds.ts";
import { folderWith } from "../../support/files.ts";
import { anImage } from "./cluster.ts";
import type { Installation } from "./installation.ts";

const HOST = "chat.invalid";
const SERVER = `
  process.on("SIGTERM", process.exit);
  const print = (q, r) => q.on("data", (d) => console.log(q.url, String(d))).on("end", () => r.end());
  const chat = https.createServer({ key: process.env.KEY, cert: process.env.CERT }, print);
  const tunnel = (q, socket) => socket.write("HTTP/1.1 200 OK\\r\\n\\r\\n", () => chat.emit("connection", socket));
  http.createServer().on("connect", tunnel).listen(8000);`;

/** Starts it with the Secret `chat`. Resolves with the chart values that lead to it. */
export async function startChat(lab: Installation) {
  const cwd = folderWith();
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${HOST}`;
  const files = `-addext subjectAltName=DNS:${HOST} -keyout KEY -out CERT`;
  await execa("openssl", `${request} ${files}`.split(" "), { cwd });
  const env = ["KEY", "CERT"].map((name) => ({
    name,
    value: readFileSync(join(cwd, name), "utf8"),
  }));
  const readinessProbe = { tcpSocket: { port: 8000 }, periodSeconds: 1 };
  const container = {
    name: "chat",
    image: anImage(),
    command: ["node", "-e", SERVER],
    env,
    readinessProbe,
  };
  const metadata = { name: "chat" };
  await lab.api.create(KINDS.pod, { metadata, spec: { containers: [container] } });
  await lab.api.create(KINDS.configMap, { metadata, data: { "ca.crt": env[1].value } });
  await lab.api.create(KINDS.secret, {
    metadata,
    stringData: { url: `https://${HOST}/hooks/abc` },
  });
  await lab.kubectl("wait", "--for=condition=Ready", "pod/chat", "--timeout=120s");
  const { podIP } = (await lab.api.get(KINDS.pod, "chat")).status;
  return { webhooks: { caConfigMap: "chat", proxy: `http://${podIP}:8000` } };
}

/** What the chat was told about a schedule, oldest first. */
export async function chatMessages(lab: Installation, schedule: string): Promise<string[]> {
  const lines = (await lab.kubectl("logs", "chat")).matchAll(/^\/hooks\/abc (.*)$/gm);
  const texts = [...lines].map(([, body]) => JSON.parse(body).text);
  return texts.filter((text) => new RegExp(`^gsmlab ${schedule}[,:]`).test(text));
}
