import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Desk, look, says, scan } from "./desk.js";

/** @import { Page } from "playwright-core" */

const SUPPLIER = `<img src=x onerror="throw 1">Müller & Söhne`;
const UNITS = {
  A2: { faults: [{ kind: "bridge", lines: ["DB1", "DB2"], wired: "and" }] },
  A4: { faults: [{ kind: "absent" }] },
};

/**
 * @param {import("node:test").TestContext} context
 * @param {string} glass
 */
async function startLot(context, glass) {
  const desk = new Desk();
  context.after(() => desk.close());
  const page = await desk.open(UNITS);
  await page.getByLabel("Lot", { exact: true }).fill("PO-1187");
  await page.getByLabel("Supplier").fill(SUPPLIER);
  await page.getByLabel("Units in the lot").fill("25");
  for (const [name, value] of Object.entries({ spec: "acm1602u", aql: "10", minor_aql: "10", glass })) {
    await page.selectOption(`[name=${name}]`, value);
  }
  await look(page, "start");
  await page.getByLabel("Units in the lot").press("Enter");
  await says(page, "#headline", "READY");
  return { desk, page };
}

/**
 * @param {Page} page
 * @param {string} value
 */
async function chooseGlass(page, value) {
  await page.selectOption("#glass-by", value);
  await page.waitForResponse(async (response) => {
    const view = response.url().includes("/api/view") ? await response.json() : {};
    return view.glass_by === value && !view.is_busy;
  });
}

/**
 * @param {Page} page
 * @param {string} headline
 * @param {string} subject
 */
async function verdict(page, headline, subject) {
  await says(page, "#verdict:is(.pass, .fail, .inconclusive, .error, .aborted) #subject", subject);
  assert.equal(await page.textContent("#headline"), headline, await page.textContent("#reasons"));
  assert.equal(await page.textContent("#power"), "Power is off");
}

/**
 * @param {Page} page
 * @param {string} button
 * @param {string} text
 */
async function remark(page, button, text) {
  await page.getByRole("button", { name: button }).click();
  await scan(page, text);
  assert.ok(await page.isVisible("#remark"), "an Enter has confirmed it");
  await look(page, "remark");
  await page.keyboard.press("F8");
}

test("a lot is inspected from its start to its report, through the browser's camera", async (context) => {
  const { desk, page } = await startLot(context, "camera");
  await says(page, "#simulated", "SIMULATED");
  await chooseGlass(page, "browser");
  await page.waitForFunction(() => document.querySelector("video").videoWidth > 0);
  await look(page, "ready");

  await scan(page, "A1");
  await says(page, "#power", "POWER ON");
  await scan(page, "TOO-EARLY");
  await says(page, "#messages", "TOO-EARLY was not taken");
  await look(page, "testing");
  await verdict(page, "PASS", "A1");
  await look(page, "pass");
  await remark(page, "Minor defect", "a <b>scratch</b>");
  await says(page, "#counts", "Minor 1");

  await scan(page, "A2");
  await verdict(page, "FAIL", "A2: Bridged lines");
  await look(page, "bus-fault");

  desk.deadDot = [42, 11];
  await scan(page, "A3");
  await verdict(page, "FAIL", "A3: Dot stuck");
  await says(page, "#reasons", "[42, 11]");
  await look(page, "dead-dot");
  const photographs = join(desk.folder, "runs/lots/PO-1187/photographs");
  const again = desk.run("glass", "judge", "acm1602u", join(photographs, readdirSync(photographs)[0]));
  assert.deepEqual(again.findings[0].dots, [[42, 11]]);

  desk.deadDot = null;
  await remark(page, "Retest", "it was a speck on the film");
  await says(page, "#power", "POWER ON");
  await verdict(page, "PASS", "A3");
  await says(page, "#counts", "Defective 1");

  await scan(page, "A4");
  await verdict(page, "BENCH ERROR", "A4");
  await look(page, "empty-socket");
  await page.getByRole("button", { name: "It is dead" }).click();
  await verdict(page, "FAIL", "A4: Dead unit");

  await page.keyboard.press("F2");
  // The stage lasts about half a second. A locator looks only twice a second, and this looks at every frame.
  await page.waitForFunction(() => document.querySelector("#reasons").textContent.includes("the glass: checker"));
  await page.reload();
  await verdict(page, "PASS", "N001-");
  await says(page, "#progress-text", "Inspected 5 of 5");
  await says(page, "#disposition", "REJECT");
  await look(page, "complete");

  const [report] = await Promise.all([desk.context.waitForEvent("page"), page.getByRole("link", { name: "Lot report" }).click()]);
  for (const text of ["REJECT", "SIMULATED", SUPPLIER, "a <b>scratch</b>", "it was a speck on the film"]) await says(report, "body", text);
  await report.close();
  await page.getByRole("button", { name: "Close lot" }).click();
  await says(page, "#messages", "Lot PO-1187: REJECT");
  assert.ok(existsSync(join(desk.folder, "runs/lots/PO-1187/lot.html")));
  const { inspected, defective, minor, unresolved } = desk.run("lot", "report", "PO-1187");
  assert.deepEqual({ inspected, defective, minor, unresolved }, { inspected: 5, defective: 2, minor: ["A1"], unresolved: [] });

  await page.keyboard.press("F7");
  await scan(page, "a2");
  await says(page, "#found", "fail (simulated)");
  await says(page, "#suppliers", `${SUPPLIER} (simulated)11560 %`);
  await look(page, "archive");
  assert.equal(await page.locator("img").count(), 0);
  assert.deepEqual(desk.errors, []);
});

test("only a deliberate, timely answer counts, and a closed page leaves the module unpowered", async (context) => {
  const { desk, page } = await startLot(context, "operator");
  await chooseGlass(page, "operator");
  await scan(page, "B1");
  await says(page, "#headline", "all dots on");
  await says(page, "#power", "POWER ON");
  await page.locator("#yes:enabled").focus();
  await scan(page, "y");
  await says(page, "#messages", "answer the question first");
  await says(page, "#headline", "all dots on");

  const view = async () => (await fetch(`${desk.address}api/view`)).json();
  const { prompt } = await view();
  const second = await desk.newPage();
  await says(second, "#headline", "all dots on");
  await second.dblclick("#yes", { delay: 60 });
  await page.locator("#yes:enabled").waitFor();
  await says(page, "#headline", "checkerboard");
  const body = JSON.stringify({ prompt, action: { answer: true } });
  const stale = await fetch(`${desk.address}api/act`, { method: "POST", headers: { "content-type": "application/json" }, body });
  assert.equal(stale.status, 409);
  await second.close();

  await desk.context.setOffline(true);
  await page.locator("#offline").waitFor();
  await desk.context.setOffline(false);
  await page.locator("#offline").waitFor({ state: "hidden" });
  await page.locator("#yes:enabled").waitFor();
  await page.keyboard.press("F8");
  await says(page, "#headline", "each row labelled");
  await look(page, "question");
  await page.locator("#no:enabled").waitFor();
  await page.keyboard.press("F9");
  await verdict(page, "FAIL", "B1");

  await scan(page, "B2");
  await says(page, "#headline", "all dots on");
  await page.close();
  // Asking the station would count as a page, so its folder is watched.
  const records = join(desk.folder, "runs/lots/PO-1187/records");
  while (!readdirSync(records).some((file) => /^B2.*aborted/.test(file))) await new Promise((wake) => setTimeout(wake, 200));
  const later = await desk.newPage();
  await verdict(later, "INTERRUPTED", "B2");
  await look(later, "interrupted");
  await remark(later, "Void", "the wrong carton");
  await says(later, "#messages", "B2 is voided");

  await chooseGlass(later, "station");
  await later.selectOption("#example", { label: "Glare on the glass" });
  await later.waitForResponse(async (response) => response.url().includes("/api/view") && (await response.json()).example > 0 && !(await response.json()).is_busy);
  await scan(later, "B3");
  await verdict(later, "INCONCLUSIVE", "B3");
  await says(later, "#reasons", "Glare");
  await look(later, "glare");
  assert.deepEqual(desk.errors, []);
});
