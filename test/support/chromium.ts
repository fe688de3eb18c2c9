import { execSync } from "node:child_process";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, onTestFinished } from "vitest";

/** Starts the system's Chromium for a file of tests. The result opens a page that has no network. */
export function useChromium() {
  let browser: Browser;
  beforeAll(async () => {
    const executablePath = execSync("command -v chromium").toString().trim();
    // speedscope needs WebGL, which SwiftShader gives without a GPU.
    const args = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-quic"];
    browser = await chromium.launch({ executablePath, args });
  });
  afterAll(() => browser?.close());
  return async (width: number, height: number) => {
    const page = await browser.newPage({ viewport: { width, height }, locale: "en-US", offline: true });
    onTestFinished(() => page.close());
    return page;
  };
}
