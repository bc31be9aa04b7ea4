import { mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Program } from "../builds/programs.ts";
import { requireNoEmergencyCalls } from "../scope/open-air.ts";
import type { TestScope } from "../scope/test-scope.ts";
import { securingConsoles } from "./consoles.ts";

/** Such as those of a lab's own template, for its consoles or its ESMEs. */
const PASSWORD = /^([ \t]*(?:enable )?password ).+/gm;

/**
 * Renders `templates/<program>.cfg.njk` or another, and returns the path of the file that the daemon is to
 * load. That has the console's password, so the run folder gets a masked copy.
 */
export function writeConfig(
  scope: TestScope,
  daemon: { name: string; program: Pick<Program, "name" | "version">; template?: string },
  values: object,
  /** Gives the lines that follow the template's. */
  addTo: (rendered: string) => readonly string[] = () => [],
): string {
  const { template, program } = daemon;
  const name = template ?? program.name;
  const rendered =
    scope.ownConfigs.get(daemon.name)?.join("\n") ??
    scope.run.templates.render(
      template ? `${name}.njk` : `${name}.cfg.njk`,
      program.version,
      values,
    );
  const asked = [rendered.trimEnd(), ...addTo(rendered), ""].join("\n");
  requireNoEmergencyCalls(scope, asked);
  const text = asked + [...securingConsoles(scope, daemon.name, asked), ""].join("\n");
  const write = (folder: string, content: string): string => {
    const path = join(folder, daemon.name, `${name}.cfg`);
    mkdirSync(join(folder, daemon.name), { recursive: true });
    writeFileSync(path, content);
    return path;
  };
  write(scope.folder, scope.run.redactor.redact(text).replace(PASSWORD, "$1[key]"));
  const path = write(scope.scratch, text);
  // This one ends as the copy's path does, so that a wrapper can tell the suite and the test.
  const suite = basename(scope.run.options.outputDir);
  const link = join(scope.scratch, suite, scope.name, daemon.name, basename(path));
  mkdirSync(dirname(link), { recursive: true });
  rmSync(link, { force: true });
  symlinkSync(path, link);
  return link;
}
