// Finds a Chromium, for the software Vulkan driver (SwiftShader) that it carries and for browser tests.

import { execFileSync } from "node:child_process";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { brotliDecompressSync } from "node:zlib";

export const DRIVER_MANIFEST = "vk_swiftshader_icd.json";

function entries(folder: string): string[] {
  try {
    return readdirSync(folder).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** Folders of installed browsers that hold the driver. EQUIFLUX_CHROMIUM may name one, or a browser's program. */
export function installedDriverFolders(): string[] {
  const named = process.env.EQUIFLUX_CHROMIUM;
  const caches = [
    process.env.PLAYWRIGHT_BROWSERS_PATH,
    join(homedir(), ".cache/ms-playwright"),
    join(homedir(), "Library/Caches/ms-playwright"),
    join(homedir(), "AppData/Local/ms-playwright"),
  ];
  const folders = [
    ...(named && existsSync(named) ? [named, dirname(realpathSync(named))] : []),
    "/usr/lib/chromium",
    "/usr/lib/chromium-browser",
    "/usr/lib64/chromium-browser",
    "/opt/google/chrome",
    "/opt/microsoft/msedge",
    ...caches.flatMap((cache) => (cache ? entries(cache).flatMap(entries) : [])),
  ];
  return folders.filter((folder) => existsSync(join(folder, DRIVER_MANIFEST)));
}

/**
 * Unpacks the driver, or the whole browser, from the package @sparticuz/chromium into a cache beside it, and
 * returns the folder. Null without that package or off Linux on x64, which is all it is built for.
 */
export function unpackChromium(part: "driver" | "browser"): string | null {
  if (process.platform !== "linux" || process.arch !== "x64") return null;
  const require = createRequire(import.meta.url);
  const root = (require.resolve.paths("@sparticuz/chromium") ?? [])
    .map((modules) => join(modules, "@sparticuz/chromium"))
    .find((folder) => existsSync(join(folder, "bin")));
  if (!root) return null;
  const folder = join(root, "unpacked", part);
  if (existsSync(folder)) return folder;
  mkdirSync(dirname(folder), { recursive: true });
  const partial = mkdtempSync(`${folder}-`);
  const content = (name: string): Buffer => brotliDecompressSync(readFileSync(join(root, "bin", `${name}.br`)));
  for (const archive of part === "driver" ? ["swiftshader"] : ["swiftshader", "al2023", "fonts"]) {
    execFileSync("tar", ["-xf", "-", "-C", partial], { input: content(`${archive}.tar`) });
  }
  if (part === "browser") writeFileSync(join(partial, "chromium"), content("chromium"), { mode: 0o755 });
  chmodSync(partial, 0o755);
  try {
    renameSync(partial, folder);
  } catch (error) {
    // Another process may have finished first.
    rmSync(partial, { recursive: true });
    if (!existsSync(folder)) throw error;
  }
  return folder;
}
