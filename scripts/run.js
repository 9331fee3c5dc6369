// npm start, npm test and the other commands that must work on a fresh clone.

import { handOver, setUp } from "./setup.js";

/** @type {Record<string, [string, ...string[]]>} */
const COMMANDS = {
  start: ["dist/cli.js", "solve", "demos/examples/heat-spreader.json", "--out", "heat-spreader.vtu"],
  test: ["node_modules/vitest/vitest.mjs", "run", "--project", "browser", "--project", "node"],
  long: ["node_modules/vitest/vitest.mjs", "run", "--project", "long"],
  papers: ["node_modules/vitest/vitest.mjs", "run", "--project", "papers"],
  package: ["node_modules/vitest/vitest.mjs", "run", "--project", "package"],
  nist: ["dist/cli.js", "nist"],
  reproduce: ["dist/cli.js", "papers"],
  bench: ["scripts/bench.js"],
  "bench:page": ["node_modules/vite/bin/vite.js", "bench"],
  site: ["node_modules/vite/bin/vite.js", "build", "--config", "demos/vite.config.ts", "--logLevel", "warn"],
  demo: ["node_modules/vite/bin/vite.js", "--config", "demos/vite.config.ts"],
};

const [name, ...args] = process.argv.slice(2);
const [program, ...fixed] = COMMANDS[name];
setUp();
handOver(program, [...fixed, ...args]);
