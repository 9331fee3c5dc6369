// Serves the workbench from the library's source, or builds it into site/.

import { fileURLToPath } from "node:url";
import { defineConfig, type HtmlTagDescriptor } from "vite";

const at = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** The built page can run only its own scripts, and can send nothing anywhere. */
const POLICY = "default-src 'self'; img-src blob: data:; connect-src 'none'; base-uri 'none'; form-action 'none'";

export default defineConfig({
  root: at("."),
  base: "./",
  resolve: { alias: { "equiflux/view": at("../src/view/index.ts"), equiflux: at("../src/index.ts") } },
  worker: { format: "es" },
  build: { outDir: at("../site"), emptyOutDir: true, target: "es2022", modulePreload: { polyfill: false } },
  // Found any later, these would reload the page in the middle of its first run.
  optimizeDeps: { include: ["comlink", "delaunator", "fast-png", "fflate", "jsep", "jsonc-parser", "zod/mini"] },
  server: { open: true },
  plugins: [
    {
      name: "content-security-policy",
      apply: "build",
      transformIndexHtml: (): HtmlTagDescriptor[] => [
        { tag: "meta", attrs: { "http-equiv": "Content-Security-Policy", content: POLICY } },
      ],
    },
  ],
});
