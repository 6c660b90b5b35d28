// The station holds all of the state. A page only follows its view, and answers the prompt that it has shown.

import { fillList, part } from "./dom.js";
import { sound } from "./sound.js";

/** @import { Action, View } from "./types.js" */

/** @type {View | null} */
let view = null;
/** What this page alone has to say. It lasts until the next action. */
let complaint = "";

export const currentView = () => view;

function showMessages() {
  fillList(part("messages"), [complaint, ...(view?.is_busy ? [] : (view?.messages ?? []))].filter(Boolean));
}

/** @param {string} text */
export function complain(text) {
  complaint = text;
  showMessages();
  sound("error");
}

/**
 * Says whether the station took it.
 * @param {Action} action
 * @param {number} [prompt] That under which the operator began it.
 */
export async function act(action, prompt = view?.prompt) {
  complaint = "";
  const body = JSON.stringify({ prompt, action });
  const request = { method: "POST", headers: { "content-type": "application/json" }, body };
  const answer = await fetch("/api/act", request).catch(() => null);
  if (answer?.ok) return true;
  const what = typeof action === "object" && "scan" in action ? `The scan ${action.scan.slice(0, 60)}` : "That";
  const why = answer === null ? "the station does not answer" : answer.status === 413 ? "it is too long" : "the station was busy. Try again";
  complain(`${what} was not taken: ${why}.`);
  return false;
}

/**
 * Never ends. Asking also tells the station that a page is still open.
 * @param {(view: View) => void} show
 */
export async function follow(show) {
  for (;;) {
    /** @type {string} */
    const address = view ? `/api/view?version=${view.version}` : "/api/view";
    /** @type {View | null} */
    const next = await fetch(address, { signal: AbortSignal.timeout(5000) })
      .then((answer) => answer.json())
      .catch(() => null);
    part("offline").hidden = next !== null;
    if (next === null) {
      await new Promise((wake) => setTimeout(wake, 500));
    } else {
      view = next;
      showMessages();
      show(next);
    }
  }
}
