// Builds the benchmark, which uses the library's insides, and runs it.

import { build } from "vite";

await build({
  configFile: false,
  logLevel: "warn",
  build: {
    ssr: true,
    target: "es2022",
    outDir: "bench/build",
    rolldownOptions: { input: ["bench/main.ts", "bench/worker.ts"] },
  },
});
await import(new URL("../bench/build/main.js", import.meta.url).href);
