// Builds the library and the command into dist/, with the shaders inlined as text.

import { defineConfig } from "vite";

export default defineConfig({
  build: {
    ssr: true,
    target: "es2022",
    rolldownOptions: {
      input: { index: "src/index.ts", node: "src/node/index.ts", view: "src/view/index.ts", cli: "src/cli/main.ts" },
      output: { chunkFileNames: "[name]-[hash].js" },
    },
  },
});
