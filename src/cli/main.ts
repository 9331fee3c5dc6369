#!/usr/bin/env node

// The command: picks a subcommand and turns its outcome into an exit code.

import { version } from "../../package.json";
import { DeviceError, InputError, showList } from "../errors.ts";
import { certifyCommand } from "./certify.ts";
import { compareCommand } from "./compare.ts";
import { initCommand } from "./init.ts";
import { meshCommand } from "./mesh.ts";
import { nistCommand } from "./nist.ts";
import { papersCommand } from "./papers.ts";
import "../node/index.ts";
import { doctorCommand } from "./doctor.ts";
import { print } from "./report.ts";
import { solveCommand } from "./solve.ts";

const USAGE = `Equiflux solves diffusion, transport, elasticity, Stokes flow, plates and Maxwell's equations by finite elements,
with a guaranteed bound on the error.

  equiflux solve PROBLEM.json [options]
      --json           print the result as one JSON document
      --out FILE       write the solution (.vtu), the mesh (.msh), a picture (.png, .svg), the steps (.csv)
                       or a series in time (.pvd); may be repeated
      --lines FILE     write the problem's lines as a table (.csv) or a plot (.svg)
      --backend NAME   auto (a hardware GPU, else cpu), webgpu or cpu
      --frames N       about how many frames a series gets; by default 100
      --method NAME    override the problem's method
      --estimator NAME override the problem's estimator
      --certify        give the last step its bounds, if the estimator has none
      --degree N       override the problem's degree
      --tolerance T    override the problem's relative tolerance

  equiflux certify PROBLEM.json --solution FILE [--field NAME] [options]
      bound the error of another program's solution, from a VTU, VTK or Gmsh file
      the options are those of solve, without those that steer a solve; with --tolerance, a larger error exits with 3
  equiflux compare PROBLEM.json [--methods NAME[:DEGREE],...] [--estimators all|NAME,...] [--certify] [--out FILE.svg|FILE.csv] [--json] [--backend NAME] [--degree N] [--tolerance T]
      solve with several methods or estimators, and show their bounds against unknowns and time
  equiflux mesh MESH [--json]
      report a mesh's cells, tags and quality

  equiflux init MESH [--equation NAME] [--out PROBLEM.json]
      write a commented problem file for a mesh: of diffusion, elasticity, stokes, plate or maxwell

  equiflux nist [NAME...] [--method NAME] [--strategy NAME] [--json] [--backend NAME] [--degree N] [--tolerance T]
      solve NIST's benchmark problems with hp-adaptivity, and print a table

  equiflux papers [NAME...] [--json] [--backend NAME]
      repeat the papers' experiments, and print their figures beside ours
  equiflux doctor [--json]
      name the WebGPU adapter and test its kernels against the cpu backend

Exit codes: 0 done, 1 device or internal failure, 2 bad input, 3 tolerance not reached.`;

const COMMANDS: ReadonlyMap<string, (args: string[]) => Promise<number>> = new Map([
  ["solve", solveCommand],
  ["certify", certifyCommand],
  ["compare", compareCommand],
  ["mesh", meshCommand],
  ["init", initCommand],
  ["nist", nistCommand],
  ["papers", papersCommand],
  ["doctor", doctorCommand],
]);

async function run([name, ...args]: string[]): Promise<number> {
  if (name === undefined) {
    print(process.stderr, USAGE);
    return 2;
  }
  const helpAsked = name === "help" || [name, ...args].some((argument) => argument === "--help" || argument === "-h");
  if (helpAsked || name === "--version") {
    print(process.stdout, helpAsked ? USAGE : version);
    return 0;
  }
  const command = COMMANDS.get(name);
  if (!command)
    throw new InputError(
      `there is no command ${JSON.stringify(name)}. The commands are ${showList([...COMMANDS.keys()])}.`,
    );
  return command(args);
}

function report(error: unknown): number {
  const expected = error instanceof InputError || error instanceof DeviceError;
  print(
    process.stderr,
    expected ? `equiflux: ${error.message}` : `equiflux: internal failure: ${(error as Error)?.stack ?? error}`,
  );
  return error instanceof InputError ? 2 : 1;
}

// A reader that leaves early, as `head` does, must not cost the output file.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}
process.exitCode = await run(process.argv.slice(2)).catch(report);
