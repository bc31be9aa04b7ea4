#!/usr/bin/env node
import { useCompileCache } from "./compile-cache.ts";
import { exitOnError, onOutputError, outliveTerminal } from "./exit.ts";
import { createProgram } from "./program.ts";

useCompileCache();

outliveTerminal();
process.stdout.on("error", onOutputError);
process.stderr.on("error", () => undefined);

await createProgram().parseAsync().catch(exitOnError);
