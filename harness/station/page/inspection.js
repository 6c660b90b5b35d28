// The screen of one lot: the verdict, the count, and all that the operator can do.

import { fill, fillChoices, fillList, make, part, reportAddress, the } from "./dom.js";
import { act, complain, currentView } from "./link.js";
import { sound } from "./sound.js";

/** @import { Lot, RemarkKind, Unit, View } from "./types.js" */

const serial = the("serial", HTMLInputElement);
const dialog = the("remark", HTMLDialogElement);
const remarkText = the("remark-text", HTMLInputElement);
const [glassBy, example] = ["glass-by", "example"].map((id) => the(id, HTMLSelectElement));

/** By the marks of a pattern, and of a dot map. @type {Record<string, string>} */
const DOT_COLOURS = { 0: "#b7cb6e", 1: "#1b2430", ".": "#9db25c", x: "#e00000", "?": "#2a35d8" };

/** Each one's title, and what it asks for. */
const REMARKS = {
  retest: ["Retest", "Why? If you give a reason and the unit passes, its earlier failure no longer counts."],
  void: ["Void the scan of", "Reason. A unit that is seated and does not answer is dead, not void."],
  minor: ["Minor defect of", "What you see, such as a scratch of 4 mm"],
  clean: ["Withdraw the minor defects of", "Reason"],
};

/** The verdict that was sounded last. None is sounded when the page loads. @type {number | undefined} */
let sounded;
/** The question that shows. @type {string | null} */
let asked = null;
let release = 0;
const LEAST_LOOK_MS = 800;

/**
 * @param {string[]} rows
 * @param {string} label
 */
function drawDots(rows, label) {
  const canvas = the("dots", HTMLCanvasElement);
  canvas.hidden = rows.length === 0;
  canvas.ariaLabel = label;
  fill(canvas, rows, () => {
    const pitch = Math.round(1100 / Math.max(rows[0]?.length ?? 0, 80));
    const place = (/** @type {number} */ dot, /** @type {number} */ each) => (1 + dot + Math.floor(dot / each)) * pitch;
    [canvas.width, canvas.height] = [place(rows[0]?.length ?? 0, 5), place(rows.length, 8)];
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.fillStyle = "#c5d87a";
    pen.fillRect(0, 0, canvas.width, canvas.height);
    const dots = rows.flatMap((row, y) => [...row].map((mark, x) => ({ mark, x: place(x, 5), y: place(y, 8) })));
    for (const { mark, x, y } of dots) {
      pen.fillStyle = DOT_COLOURS[mark];
      pen.fillRect(x, y, pitch - 1, pitch - 1);
    }
    // A single dot would not show from across the bench.
    const bad = dots.filter(({ mark }) => mark === "x");
    [pen.strokeStyle, pen.lineWidth] = [DOT_COLOURS.x, 5];
    for (const { x, y } of bad.length < 8 ? bad : []) pen.strokeRect(x - 2 * pitch, y - 2 * pitch, 5 * pitch, 5 * pitch);
    return [];
  });
}

/**
 * @param {View} view
 * @param {Lot} lot
 * @returns {{ style: string, headline: string, subject: string, reasons: string[], dots: string[] }}
 */
function panel({ in_the_socket, stage, question, unit, notice }, lot) {
  const plain = { style: "", subject: "", reasons: [], dots: [] };
  if (stage) return { ...plain, headline: "TESTING", subject: in_the_socket, reasons: [stage] };
  if (question) return { ...plain, style: "question", headline: question.text, subject: question.dots.length ? in_the_socket : "", dots: question.dots };
  if (!unit) return { ...plain, headline: "READY", reasons: [notice ? "Type any serial, or press F2." : `This module needs ${lot.adapter}.`] };
  // A pass that leaves an earlier failure standing must not send the unit to the good pile.
  const isOverruled = unit.verdict === "pass" && unit.counts_as === "fail";
  const cause = isOverruled ? "it passed this time, but failed before" : unit.is_marginal ? "marginal" : unit.cause;
  return {
    style: isOverruled ? "fail" : unit.is_marginal ? "pass marginal" : unit.verdict,
    headline: isOverruled ? "FAIL" : unit.headline,
    subject: cause ? `${unit.serial}: ${cause}` : unit.serial,
    reasons: [...unit.reasons, ...unit.minor_defects.map((defect) => `Minor defect: ${defect}`)],
    dots: unit.verdict === "pass" ? [] : unit.dot_map,
  };
}

/**
 * @param {Unit | null} unit
 * @param {Lot} lot
 */
function showUnitActions(unit, lot) {
  part("unit-actions").hidden = unit === null;
  if (unit === null) return;
  part("dead").hidden = !unit.may_be_dead;
  part("void").hidden = unit.counts_as !== null;
  part("minor").hidden = unit.counts_as === null;
  part("clean").hidden = unit.minor_defects.length === 0;
  the("unit-report", HTMLAnchorElement).href = reportAddress(lot.name, unit.serial);
}

/**
 * @param {View} view
 * @param {Lot} lot
 */
function showCount(view, lot) {
  Object.assign(the("progress", HTMLProgressElement), { max: lot.sample, value: lot.inspected });
  const extra = lot.inspected > lot.sample ? `, and ${lot.inspected - lot.sample} extra` : "";
  part("progress-text").textContent = `Inspected ${Math.min(lot.inspected, lot.sample)} of ${lot.sample}${extra}`;
  const counts = [{ ...lot, name: "Defective", found: lot.defective }, ...(lot.minor ? [{ name: "Minor", ...lot.minor }] : [])];
  const lines = counts.map(({ name, found, accept, reject }) => `${name} ${found} (accept ${accept}, reject ${reject})`);
  if (lot.beyond_the_sample) lines.splice(1, 0, `${lot.beyond_the_sample} of them beyond that plan's sample`);
  fill(part("counts"), lines, () => lines.map((line) => make("div", {}, line)));
  const open = lot.inspected < lot.sample ? "" : lot.why;
  const textContent = lot.disposition === "incomplete" ? open : `${lot.disposition.toUpperCase()} THE LOT`;
  Object.assign(part("disposition"), { className: lot.disposition, textContent, title: lot.why });
  // The unit under test has no result yet, and that is no hold.
  part("held").hidden = lot.unresolved.length === 0 || Boolean(view.stage);
  const button = (/** @type {string} */ name) =>
    make("button", { type: "button", title: "Void this scan", onclick: () => askForRemark("void", name) }, name);
  fill(part("unresolved"), lot.unresolved, () => lot.unresolved.map(button));
  the("lot-report", HTMLAnchorElement).href = reportAddress(lot.name);
}

/**
 * @param {View} view
 * @param {Lot} lot
 */
function showChoices(view, lot) {
  const choices = [
    ...(view.camera ? [["station", view.camera]] : []),
    ["browser", "Browser's camera"],
    ...(lot.glass === "camera" ? [] : [["operator", "The operator"]]),
    ...(lot.glass ? [] : [["nobody", "Not checked"]]),
  ];
  fillChoices(glassBy, choices, view.glass_by);
  part("example-row").hidden = view.examples.length === 0;
  fillChoices(example, view.examples.map((name, index) => [`${index}`, name]), `${view.example}`);
  glassBy.disabled = example.disabled = view.is_powered;
  // A choice that the station did not take goes back.
  if (!view.is_busy) [glassBy.value, example.value] = [view.glass_by, `${view.example}`];
}

/**
 * Keeps the buttons off until a new question can have been seen, so that a double click answers only one.
 * @param {View} view
 */
function holdAnswers({ question, in_the_socket }) {
  const key = question && `${in_the_socket} ${question.text}`;
  if (key === asked) return;
  asked = key;
  const buttons = ["yes", "no"].map((id) => the(id, HTMLButtonElement));
  buttons.forEach((button) => (button.disabled = true));
  clearTimeout(release);
  release = setTimeout(() => buttons.forEach((button) => (button.disabled = false)), LEAST_LOOK_MS);
}

/**
 * @param {View} view
 * @param {Lot} lot
 */
export function showInspection(view, lot) {
  const { style, headline, subject, reasons, dots } = panel(view, lot);
  part("verdict").className = style;
  fill(part("headline"), headline, () => [headline]);
  fill(part("subject"), subject, () => [subject]);
  fillList(part("reasons"), reasons);
  drawDots(dots, view.question ? "What the glass should show" : "The glass, with its bad dots in red");
  part("answers").hidden = style !== "question";
  holdAnswers(view);
  showUnitActions(view.stage || view.question ? null : view.unit, lot);
  part("power").className = view.is_powered ? "on" : "";
  part("power").textContent = view.is_powered ? "POWER ON: hands off" : "Power is off";
  showCount(view, lot);
  showChoices(view, lot);
  if (view.unit && sounded !== undefined && view.unit.id > sounded) sound(style === "fail" ? "fail" : view.unit.verdict);
  sounded = Math.max(sounded ?? 0, view.unit?.id ?? 0);
  if (document.activeElement === document.body) serial.focus();
}

/**
 * Enter does not confirm it, so that a scan cannot.
 * @param {RemarkKind} kind
 * @param {string} name
 */
function askForRemark(kind, name) {
  // After another tab's action, the socket may hold another unit.
  const prompt = kind === "retest" ? currentView()?.prompt : undefined;
  part("remark-title").textContent = `${REMARKS[kind][0]} ${name}`;
  part("remark-label").textContent = REMARKS[kind][1];
  remarkText.value = "";
  part("remark-ok").onclick = () => {
    if (kind !== "retest" && !remarkText.value.trim()) return remarkText.focus();
    dialog.close();
    void act({ [kind]: { serial: name, text: remarkText.value } }, prompt);
  };
  dialog.showModal();
}

function submitScan() {
  const text = serial.value;
  serial.value = "";
  if (!text.trim()) return;
  if (currentView()?.question?.dots.length) return complain(`The scan ${text} was not taken: answer the question first.`);
  if (!currentView()?.is_busy) {
    // However long the station takes, the last unit's verdict must not be read as this one's.
    part("verdict").className = "";
    fill(part("headline"), "WAIT", () => ["WAIT"]);
  }
  void act({ scan: text });
}

/** @param {KeyboardEvent} event */
export function takeKey(event) {
  const button = dialog.open ? { F8: "remark-ok" }[event.key] : { F2: "next", F8: "yes", F9: "no" }[event.key];
  if (button) {
    event.preventDefault();
    if (!event.repeat && part(button).checkVisibility()) part(button).click();
  } else if (event.key === "Tab" && event.target === serial && serial.value) {
    // Some scanners end with Tab.
    event.preventDefault();
    submitScan();
  } else if (event.key === "Tab" && event.target === remarkText) {
    // Others end with Tab and Enter, so what follows the text must be harmless.
    event.preventDefault();
    part("remark-cancel").focus();
  } else if (/^\S$/u.test(event.key) && !event.ctrlKey && !event.metaKey) {
    // A scanner types wherever the focus is, and its Enter would press a button.
    (dialog.open ? remarkText : serial).focus();
  }
}

const unitSerial = () => currentView()?.unit?.serial ?? "";
for (const kind of /** @type {const} */ (["void", "minor", "clean"])) part(kind).onclick = () => askForRemark(kind, unitSerial());
part("retest").onclick = () =>
  currentView()?.unit?.counts_as === "fail" ? askForRemark("retest", unitSerial()) : act({ retest: { serial: unitSerial(), text: "" } });
part("dead").onclick = () => act({ dead: unitSerial() });
part("next").onclick = () => act("next");
part("yes").onclick = () => act({ answer: true });
part("no").onclick = () => act({ answer: false });
part("close").onclick = () => act("close");
part("remark-cancel").onclick = () => dialog.close();
glassBy.onchange = () => act({ glass: glassBy.value });
example.onchange = () => act({ example: Number(example.value) });
part("scan").onsubmit = (event) => {
  event.preventDefault();
  submitScan();
};
// A button that keeps the focus would be pressed again by a stray Enter.
part("inspect").addEventListener("click", ({ target }) => {
  if (target instanceof HTMLButtonElement && !dialog.open) serial.focus();
});
dialog.onclose = () => serial.focus();
