import { playwright } from "@vitest/browser-playwright";
import { defineConfig } from "vitest/config";
import workbench from "./demos/vite.config.ts";
import { launchOptions } from "./scripts/browser.ts";

const { alias } = workbench.resolve ?? {};

/** The files of `npm test` share their modules, so that tables are built and kernels compiled once in each worker. */
const quick = { isolate: false, testTimeout: 240_000 };
const setupFiles = ["test/support/setup.ts"];

export default defineConfig({
  test: {
    projects: [
      {
        optimizeDeps: {
          include: ["delaunator", "fast-check", "fast-png", "fflate", "jsep", "jsonc-parser", "zod/mini"],
        },
        test: {
          name: "browser",
          include: ["test/*.test.ts"],
          exclude: ["test/*.node.test.ts", "test/*.long.test.ts", "test/*.papers.test.ts", "test/package.test.ts"],
          setupFiles,
          ...quick,
          browser: {
            enabled: true,
            headless: true,
            screenshotFailures: false,
            provider: playwright({ launchOptions: launchOptions() }),
            instances: [{ browser: "chromium" }],
          },
        },
      },
      { resolve: { alias }, test: { name: "node", include: ["test/*.node.test.ts"], setupFiles, ...quick } },
      {
        resolve: { alias },
        test: { name: "long", include: ["test/*.long.test.ts"], setupFiles, testTimeout: 1_200_000 },
      },
      { test: { name: "papers", include: ["test/*.papers.test.ts"], setupFiles, testTimeout: 1_800_000 } },
      { test: { name: "package", include: ["test/package.test.ts"], testTimeout: 600_000 } },
    ],
  },
});
