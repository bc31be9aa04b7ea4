// Writes a daemon's configuration, and says how to start it on that.
import { configIn, type DaemonFile } from "../../../core/network-folder/network-folder.ts";
import type { Program } from "../../host/builds/programs.ts";
import { writeConfig } from "../../host/process/config-file.ts";
import { confine } from "../../host/process/confinement.ts";
import type { DaemonSpec } from "../../host/process/daemon.ts";
import type { TestScope } from "../../host/scope/test-scope.ts";
import type { ElementKind } from "./element-kind.ts";
import { loggingAtLeast } from "./log-levels.ts";

/** It takes the place of the password that a network's file has for an ESME. */
export const ESME_PASSWORD = "stand-in";

interface Launch {
  name: string;
  kind: ElementKind;
  program: Program;
  /** With `--network`, it takes the place of the template and its values. */
  file: DaemonFile | undefined;
  values: object;
  addTo: (rendered: string) => readonly string[];
}

/** `path` is that of the lines that the runner has written. */
export function prepareLaunch(
  scope: TestScope,
  { name, kind, program, file, values, addTo }: Launch,
): Pick<DaemonSpec, "args" | "env" | "onDeath"> & { path: string } {
  const more = (rendered: string): string[] => [
    ...loggingAtLeast(kind.reads?.(program.version) ?? {}, rendered),
    ...addTo(rendered),
    ...(file ? discreetLines(file) : []),
  ];
  if (!file) {
    const path = writeConfig(scope, { name, program }, values, more);
    return { path, args: ["-c", path] };
  }
  const consoles = { console: file.console, has_ctrl: kind.ctrlPort !== undefined };
  const path = writeConfig(scope, { name, program, template: "added-lines" }, consoles, more);
  return { path, ...confine(scope, file, { program, added: path }) };
}

/** A capture would show a log that goes out as GSMTAP, and the password of an ESME. */
function discreetLines(file: DaemonFile): string[] {
  const { root } = configIn(file);
  const esmes = root
    .child("smpp")
    .each("esme")
    .filter(([, node]) => node.text("password"));
  return [
    ...root.all("log gsmtap").map((host) => `no log gsmtap ${host}`),
    ...(root.has("log gsmtap") ? ["no log gsmtap"] : []),
    ...esmes.flatMap(([name]) => ["smpp", ` esme ${name}`, `  password ${ESME_PASSWORD}`]),
  ];
}
