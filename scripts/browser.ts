// The Chromium that the tests run in. One is installed if the machine has none.

import { execFileSync } from "node:child_process";
import { existsSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { chromium, type LaunchOptions } from "playwright";
import { unpackChromium } from "../src/node/chromium.ts";

/** WebGPU on SwiftShader, able to draw on a canvas too. */
const args: string[] = [
  "--enable-unsafe-webgpu",
  "--use-webgpu-adapter=swiftshader",
  "--enable-features=Vulkan",
  "--use-vulkan=swiftshader",
  "--use-angle=swiftshader",
];

export function launchOptions(): LaunchOptions {
  const installed = [
    process.env.EQUIFLUX_CHROMIUM,
    "/usr/bin/chromium",
    "/opt/google/chrome/chrome",
    chromium.executablePath(),
  ];
  const executablePath = installed.find((path) => path && existsSync(path) && statSync(path).isFile());
  if (executablePath) return { executablePath, args };

  const folder = unpackChromium("browser");
  if (folder) {
    // It brings the system libraries and fonts that a bare machine lacks.
    // Its own font configuration looks in fixed places, and without a font it crashes on the first text.
    const fonts = join(folder, "local-fonts.conf");
    if (!existsSync(fonts))
      writeFileSync(
        fonts,
        '<fontconfig><dir prefix="relative">fonts</dir><cachedir prefix="xdg">fontconfig</cachedir></fontconfig>',
      );
    const env = { ...process.env, LD_LIBRARY_PATH: join(folder, "lib"), FONTCONFIG_FILE: fonts };
    return { executablePath: join(folder, "chromium"), args, env };
  }
  execFileSync(process.execPath, ["node_modules/playwright/cli.js", "install", "chromium"], { stdio: "inherit" });
  return { executablePath: chromium.executablePath(), args };
}
