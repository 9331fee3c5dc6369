// Serves the demo straight from the library's source.

import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";

export default defineConfig({
  root: fileURLToPath(new URL(".", import.meta.url)),
  base: "./",
  // Found any later, these would reload the page in the middle of its first run.
  optimizeDeps: { include: ["jsep", "jsonc-parser", "zod/mini"] },
  server: { open: true },
});
