// A station on a simulated bench, and a real Chromium before it. LCD_RIG names the binary, CHROMIUM the browser,
// and LCD_RIG_SCREENS a folder for a picture of each screen.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { FakeCamera } from "./fake-camera.js";

/** @import { Page } from "playwright-core" */

const BINARY = process.env.LCD_RIG ?? "lcd-rig";
const BROWSER =
  process.env.CHROMIUM ??
  (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
    .find(existsSync);

export class Desk {
  folder = mkdtempSync(join(tmpdir(), "lcd-rig-station-"));
  camera = new FakeCamera(join(this.folder, "camera.y4m"));
  /** Errors that any page has thrown. @type {Error[]} */
  errors = [];
  /** The dot that the camera's module never shows. @type {[number, number] | null} */
  deadDot = null;
  /** The pattern that the camera shows. */
  shown = "";

  /** @param {Record<string, object>} units The unit file of each serial. */
  async open(units) {
    mkdirSync(join(this.folder, "units"));
    for (const [serial, unit] of Object.entries(units)) writeFileSync(join(this.folder, "units", `${serial}.json`), JSON.stringify(unit));
    this.patterns = this.run("glass", "patterns", "acm1602u").patterns;
    const options = ["station", "--port", "0", "--bench", "sim", "--units", "units"];
    this.station = spawn(BINARY, options, { cwd: this.folder, stdio: ["ignore", "pipe", "ignore"] });
    this.address = `${(await once(this.station.stdout, "data"))[0]}`.trim();
    const camera = ["--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream", `--use-file-for-fake-video-capture=${this.camera.path}`];
    this.browser = await chromium.launch({ executablePath: BROWSER, args: [...camera, "--disable-gpu", "--disable-quic"] });
    this.context = await this.browser.newContext({ viewport: { width: 800, height: 480 } });
    this.context.setDefaultTimeout(60_000);
    this.context.on("weberror", (error) => this.errors.push(error.error()));
    // The module before the camera shows whichever pattern the station says that it has written.
    this.context.on("response", async (response) => {
      if (response.url().includes("/api/view")) this.follow((await response.json().catch(() => ({}))).stage);
    });
    return this.newPage();
  }

  /** @param {string | null | undefined} stage */
  follow(stage) {
    const pattern = /^the glass: (.*)/.exec(stage ?? "")?.[1] ?? "off";
    if (stage === undefined || pattern === this.shown) return;
    this.shown = pattern;
    const text = Array.from({ length: 16 }, (_, y) => (y % 8 < 7 && y % 3 ? "10001" : "01110").repeat(16));
    const dots = pattern === "font" ? text : [...(this.patterns.find(({ name }) => name === pattern)?.dots ?? [])];
    const [x, y] = this.deadDot ?? [0, -1];
    if (dots[y]) dots[y] = `${dots[y].slice(0, x)}0${dots[y].slice(x + 1)}`;
    this.camera.show(dots);
  }

  async newPage() {
    const page = await this.context.newPage();
    await page.goto(this.address);
    return page;
  }

  /**
   * The JSON of a command, whatever its exit code.
   * @param {string[]} words
   */
  run(...words) {
    try {
      return JSON.parse(execFileSync(BINARY, [...words, "--json"], { cwd: this.folder, stdio: "pipe", encoding: "utf8" }));
    } catch (error) {
      return JSON.parse(error.stdout);
    }
  }

  async close() {
    await this.browser?.close();
    this.station?.kill("SIGKILL");
    rmSync(this.folder, { recursive: true, force: true });
  }
}

/**
 * Also makes sure that the screen fits.
 * @param {Page} page
 * @param {string} name
 */
export async function look(page, name) {
  if (process.env.LCD_RIG_SCREENS) await page.screenshot({ path: join(process.env.LCD_RIG_SCREENS, `${name}.png`) });
  const overflows = await page.evaluate(() =>
    [document.documentElement, ...document.querySelectorAll("#inspect, #choose, #verdict, aside")]
      .filter((part) => part.scrollWidth > part.clientWidth + 1 || part.scrollHeight > part.clientHeight + 1)
      .map((part) => part.id || part.tagName),
  );
  assert.deepEqual(overflows, [], `${name} does not fit`);
  // A camera's name can be of any length.
  const clipped = await page.locator("select:visible:not(#device)").evaluateAll((selects) =>
    selects.flatMap((select) => {
      const room = select.offsetWidth;
      select.style.width = "max-content";
      const needed = select.offsetWidth;
      select.style.width = "";
      return needed > room ? [`${select.name || select.id}: ${needed} px in ${room}`] : [];
    }),
  );
  assert.deepEqual(clipped, [], `${name} cuts a choice short`);
}

/**
 * As a barcode scanner does: wherever the focus is.
 * @param {Page} page
 * @param {string} text
 */
export async function scan(page, text) {
  await page.keyboard.type(text);
  await page.keyboard.press("Enter");
}

/**
 * Waits until a part of the page holds this text.
 * @param {Page} page
 * @param {string} selector
 * @param {string} text
 */
export const says = (page, selector, text) => page.locator(selector, { hasText: text }).waitFor();
