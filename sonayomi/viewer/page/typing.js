// The fields for the chosen phoneme's label and for its word. While one has the focus, no letter is a shortcut.
import { display, refresh } from "./display.js";
import { byId, control, showError } from "./dom.js";
import { canvas } from "./timeline.js";

/** @typedef {import("./scene.js").Scene} Scene */
/** @typedef {"label" | "word"} Field */

/** Only a review can align a word again. @type {{ takeWord?: (scene: Scene, text: string) => unknown }} */
export const typing = {};

/** @param {Field} field */
function standingText(field) {
  const { scene } = display;
  return (field === "label" ? scene?.phone?.text : scene?.word?.text) ?? "";
}

/** The field that has the focus. @returns {Field | undefined} */
export function fieldInUse() {
  return /** @type {const} */ (["label", "word"]).find((field) => byId(field) === document.activeElement);
}

/** Whether a field holds text that the tiers do not have yet. */
export function isTyping() {
  const field = fieldInUse();
  if (!field || !display.scene?.phone) return false;
  return control(field).value !== standingText(field);
}

/** The next key replaces its text. @param {Field} field */
export function beginTyping(field) {
  refresh();
  control(field).value = standingText(field);
  control(field).focus();
  control(field).select();
}

/** @param {Field} field */
function take(field) {
  const { scene } = display;
  const typed = control(field).value.trim();
  if (!scene?.phone) return;
  control(field).value = standingText(field);
  if (typed === standingText(field).trim()) return;
  if (field === "word") {
    typing.takeWord?.(scene, typed);
    return;
  }
  const isOneSymbol = /^\S+$/.test(typed);
  showError(isOneSymbol ? null : "A label is one symbol, without spaces.");
  if (isOneSymbol) scene.labels.rename(scene.selected, typed);
  refresh();
}

/** Take what was typed, before anything else is chosen or saved. */
export function finishTyping() {
  if (fieldInUse()) canvas.focus();
}

export function connectTyping() {
  for (const field of /** @type {const} */ (["label", "word"])) {
    // Turning to another window is no end of typing.
    byId(field).onblur = () => document.activeElement === byId(field) || take(field);
    byId(field).onkeydown = (event) => {
      if (event.isComposing) return;
      if (event.key === "Escape") control(field).value = standingText(field);
      // Enter is also the key that begins typing, so it does not end what has not begun.
      if (event.key === "Escape" || (event.key === "Enter" && isTyping())) {
        event.stopPropagation();
        canvas.focus();
      }
    };
  }
}
