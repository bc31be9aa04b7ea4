// What it costs to refuse a file that is past a limit, and to read the largest real pool.
import { execa } from "execa";
import { readPoolConfigMap } from "../../core/cluster/config-maps.ts";
import { readLabConfig } from "../../core/lab/config/lab-config.ts";
import { LIMITS, MIB } from "../../core/documents/limits.ts";

const filled = (bytes: number, head: string, unit: string): string =>
  head + unit.repeat(Math.floor((bytes - head.length) / unit.length));
const modem = (n: number): string =>
  `- label: m${n}\n  path: /m${n}\n  imsi: "90170${String(n).padStart(10, "0")}"\n` +
  `  ki_secret: sims/m${n}\n  auth_algo: comp128v1\n  ciphers: [a5_0, a5_1]\n` +
  "  features: [sms, voice, ussd, gprs]\n";

const FILES: Record<string, (bytes: number) => string> = {
  "a flat list": (bytes) => filled(bytes, "modem: [", "a,"),
  "empty mappings": (bytes) => filled(bytes, "modem: [", "{},"),
  "a list in lines": (bytes) => filled(bytes, "modem:\n", "- a\n"),
  "nested lists": (bytes) => filled(bytes, "", "- "),
  "stray brackets": (bytes) => filled(bytes, "modem: ", "]"),
  "blank lines first": (bytes) => filled(bytes, `${"\n".repeat(bytes / 2)}modem: [`, "a,"),
  "aliases of a text": (bytes) => filled(bytes, `modem: [&a ${"x".repeat(bytes / 2)},`, "*a,"),
  "an alias of most": (bytes) => `a: &a [${"a,".repeat(bytes > MIB ? 400_000 : 140_000)}]\nb: *a`,
  "wrong values within the limit": (bytes) =>
    `modem: [{features: [${"a,".repeat((bytes > MIB ? LIMITS.values : LIMITS.valuesInCluster) - 9)}]}]`,
  "2,000 modems": () => `modem:\n${Array.from({ length: 2000 }, (_, n) => modem(n)).join("")}`,
};

const [name, where] = process.argv.slice(2);
if (name === undefined) {
  for (const each of Object.keys(FILES))
    for (const place of ["file", "ConfigMap"])
      await execa(process.execPath, [import.meta.filename, each, place], { stdio: "inherit" });
} else {
  const content = FILES[name]?.(where === "file" ? LIMITS.fileBytes : MIB) ?? "";
  let outcome = "read";
  try {
    if (where === "file") readLabConfig({ resources: { name: "f", content } }, "local");
    else readPoolConfigMap({ metadata: { name: "f" }, data: { "resources.conf": content } }, "n");
  } catch (error) {
    outcome = String(error)
      .replace(/^.*?:\d+: /, "")
      .slice(0, 45);
  }
  const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
  const seconds = ((userCPUTime + systemCPUTime) / 1e6).toFixed(1);
  console.log(`${name}, in a ${where}: ${Math.round(maxRSS / 1024)} MiB, ${seconds} s: ${outcome}`);
}
