// Buttons, keys and the pointer.
import { display, refresh } from "./display.js";
import { byId, control, showError, showStatus } from "./dom.js";
import { indexAt, STEP_SECONDS } from "./labels.js";
import { asLab, asTextGrid, download } from "./saving.js";
import { canvas, layoutOf, showsMeasures } from "./timeline.js";
import { beginTyping, connectTyping, fieldInUse, finishTyping, isTyping, typing } from "./typing.js";

/** @typedef {import("./scene.js").Scene} Scene */
/** @typedef {(scene: Scene) => unknown} Action */

const GRIP_PIXELS = 5;

/** @param {Action} action */
function act(action) {
  if (display.scene) action(display.scene);
  refresh();
}

/** @param {Scene} scene @param {Span} span */
function toggle({ sound }, span) {
  if (sound.playing) sound.stop();
  else sound.play(span, refresh);
}

/** @param {string} extension @param {(speakers: Speaker[], kept: Tier[]) => string} write @returns {Action} */
function saving(extension, write) {
  return ({ name, labels, reading }) => {
    if (!reading) return;
    download(name, extension, write(labels.speakers, reading.kept));
    labels.saved = labels.speakers;
  };
}

/** @param {0 | 1} side @param {1 | -1} direction @returns {Action} */
function nudging(side, direction) {
  return ({ labels, selected, phone }) =>
    phone && labels.moveStart(selected + side, (side ? phone.end : phone.start) + direction * STEP_SECONDS);
}

/** @param {1 | -1} direction @returns {Action} */
function findingDoubt(direction) {
  return (scene) => scene.selectDoubtful(direction) || showStatus("No phoneme is doubtful.");
}

/** @param {"undo" | "redo"} step @returns {Action} */
function stepping(step) {
  return (scene) => {
    const { labels, wordSeconds } = scene;
    const { active, tiers } = labels;
    labels[step]();
    // The chosen index stands for the same phoneme only while their number stays.
    const isSameRow = labels.active === active && labels.tiers.phones.length === tiers.phones.length;
    if (!isSameRow) scene.selectAt(labels.active, wordSeconds);
  };
}

/** @param {"split" | "join" | "remove"} step @returns {Action} */
function restructuring(step) {
  return (scene) => {
    if (!scene.phone) return;
    const { start } = scene.phone;
    showError(scene.labels[step](scene.selected));
    scene.selectAt(scene.labels.active, start);
  };
}

function toggleMeasures() {
  byId("show-measures").setAttribute("aria-pressed", String(!showsMeasures()));
}

/** @type {Record<string, Action>} */
const BUTTONS = {
  "show-measures": toggleMeasures,
  play: (scene) => toggle(scene, scene.view),
  "zoom-in": (scene) => scene.zoom(1 / 1.5),
  "zoom-out": (scene) => scene.zoom(1.5),
  "zoom-all": (scene) => scene.show(0, scene.sound.duration),
  doubt: findingDoubt(1),
  split: restructuring("split"),
  join: restructuring("join"),
  remove: restructuring("remove"),
  "remove-word": (scene) => typing.takeWord?.(scene, ""),
  undo: stepping("undo"),
  redo: stepping("redo"),
  textgrid: saving(".TextGrid", asTextGrid),
  lab: saving(".lab", asLab),
  wav: (scene) => download(scene.name, ".wav", scene.sound.wav),
};

/** @type {Record<string, Action>} */
const KEYS = {
  ArrowLeft: (scene) => scene.select(scene.selected - 1),
  ArrowRight: (scene) => scene.select(scene.selected + 1),
  ArrowUp: (scene) => scene.selectSpeaker(-1),
  ArrowDown: (scene) => scene.selectSpeaker(1),
  "Shift+ArrowLeft": nudging(0, -1),
  "Shift+ArrowRight": nudging(0, 1),
  "[": nudging(1, -1),
  "]": nudging(1, 1),
  PageUp: (scene) => scene.show(scene.view.start - scene.width / 2),
  PageDown: (scene) => scene.show(scene.view.start + scene.width / 2),
  " ": (scene) => toggle(scene, scene.phone ?? scene.view),
  p: BUTTONS.play,
  m: toggleMeasures,
  d: BUTTONS.doubt,
  D: findingDoubt(-1),
  "+": BUTTONS["zoom-in"],
  "=": BUTTONS["zoom-in"],
  "-": BUTTONS["zoom-out"],
  0: BUTTONS["zoom-all"],
  Enter: () => beginTyping("label"),
  "Ctrl+Enter": BUTTONS.split,
  "Alt+Backspace": BUTTONS.join,
  Delete: BUTTONS.remove,
  "Ctrl+z": BUTTONS.undo,
  "Ctrl+Z": BUTTONS.redo,
  "Ctrl+y": BUTTONS.redo,
  "Ctrl+s": BUTTONS.textgrid,
};

/** No label has these, so they keep their meanings in the label's field until something is typed there. */
const KEYS_BEFORE_TYPING = /^( |(Shift\+)?Arrow\w+|Page\w+|Ctrl\+([zZy]|Enter)|Alt\+Backspace)$/;

/** Such as "Ctrl+Z" and "Shift+ArrowLeft". @param {KeyboardEvent} event */
function nameOf(event) {
  const letter = event.shiftKey ? event.key.toUpperCase() : event.key.toLowerCase();
  const key = event.key.length === 1 ? letter : (event.shiftKey ? "Shift+" : "") + event.key;
  return (event.ctrlKey || event.metaKey ? "Ctrl+" : "") + (event.altKey ? "Alt+" : "") + key;
}

/** @param {KeyboardEvent} event @param {Record<string, () => unknown>} ownKeys */
function onKey(event, ownKeys) {
  const target = /** @type {HTMLElement} */ (event.target);
  const name = nameOf(event);
  const field = fieldInUse();
  if (event.isComposing || document.body.inert) return;
  if (field && name === "Ctrl+s") finishTyping();
  else if (field) {
    if (field === "word" || isTyping() || !KEYS_BEFORE_TYPING.test(name)) return;
  } else if (target.matches("input, textarea, select")) return;
  if (target.matches("button, summary") && [" ", "Enter"].includes(name)) return;
  if (!ownKeys[name] && !KEYS[name]) {
    if (name.length === 1) showStatus("To type a label, click its phoneme or press Enter.");
    return;
  }
  event.preventDefault();
  if (ownKeys[name]) ownKeys[name]();
  else act(KEYS[name]);
  if (fieldInUse() === "label") beginTyping("label");
}

/** The spectrogram counts as the phones of the speaker who is being corrected. @param {Scene} scene @param {MouseEvent} event */
function rowUnder(scene, event) {
  const [layout, { rows }] = [layoutOf(scene), scene];
  const active = rows.find(({ speaker }) => speaker === scene.labels.active);
  return active && event.offsetY < layout.bottom ? active : rows[layout.row(event.offsetY)];
}

/** The phoneme whose start is under the pointer, or 0. @param {Scene} scene @param {MouseEvent} event */
function gripped(scene, event) {
  const layout = layoutOf(scene);
  const { kind, cells: phones } = rowUnder(scene, event);
  const under = indexAt(phones, layout.time(event.offsetX));
  if (kind !== "Phones" || !phones[under]) return 0;
  // Far out, boundaries are too close to pick one, and a drag scrolls.
  if (scene.inView(phones).length > layout.width / (2 * GRIP_PIXELS)) return 0;
  const [toStart, toEnd] = [phones[under].start, phones[under].end].map((time) =>
    Math.abs(layout.x(time) - event.offsetX),
  );
  return Math.min(toStart, toEnd) > GRIP_PIXELS ? 0 : (under + Number(toEnd < toStart)) % phones.length;
}

/** @param {Scene} scene @param {PointerEvent} down */
function onPress(scene, down) {
  const [boundary, layout, { start }] = [gripped(scene, down), layoutOf(scene), scene.view];
  const { kind, cells, speaker } = rowUnder(scene, down);
  if (speaker !== scene.labels.active) scene.selectAt(speaker, layout.time(down.offsetX));
  let [isDrag, hasCorrected] = [false, false];
  canvas.setPointerCapture(down.pointerId);
  const listening = new AbortController();
  canvas.addEventListener("lostpointercapture", () => listening.abort(), { once: true });
  canvas.addEventListener(
    "pointermove",
    (event) => {
      isDrag ||= Math.abs(event.offsetX - down.offsetX) > 2;
      if (!isDrag) return;
      if (boundary)
        hasCorrected = scene.labels.moveStart(boundary, layout.time(event.offsetX), hasCorrected) || hasCorrected;
      else scene.show(start - (event.offsetX - down.offsetX) * layout.secondsAPixel);
      refresh();
    },
    listening,
  );
  canvas.addEventListener(
    "pointerup",
    () => {
      const time = layout.time(down.offsetX);
      const cell = cells[indexAt(cells, time)];
      const isOnCell = cell && cell.start <= time;
      const isForWord = kind === "Words" && typing.takeWord;
      if (isDrag || !(isOnCell || isForWord)) return;
      scene.clickedSeconds = time;
      scene.selectAt(speaker, time);
      if (isOnCell) scene.sound.play(cell, refresh);
      // As in Praat, what is typed after a click is the text of what was clicked.
      if (isForWord) beginTyping("word");
      else if (kind === "Phones") beginTyping("label");
      refresh();
    },
    listening,
  );
}

/** @param {Scene} scene @param {WheelEvent} event */
function onWheel(scene, event) {
  event.preventDefault();
  const layout = layoutOf(scene);
  if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
    scene.show(scene.view.start + (event.deltaX || event.deltaY) * layout.secondsAPixel);
  } else {
    scene.zoom(Math.exp(event.deltaY / 400), layout.time(event.offsetX));
  }
}

/** @param {Record<string, () => unknown>} [ownKeys] They come before the usual ones, and need no scene. */
export function connectControls(ownKeys = {}) {
  for (const [id, action] of Object.entries(BUTTONS)) byId(id).onclick = () => act(action);
  document.addEventListener("keydown", (event) => onKey(event, ownKeys));
  byId("whole").ontoggle = refresh;
  connectTyping();
  byId("position").oninput = () =>
    act((scene) => scene.show(Number(control("position").value) * (scene.sound.duration - scene.width)));
  canvas.onpointerdown = (event) => {
    finishTyping();
    if (event.button === 0 && !document.body.inert) act((scene) => onPress(scene, event));
  };
  canvas.addEventListener("pointermove", (event) => {
    if (display.scene && !event.buttons) canvas.style.cursor = gripped(display.scene, event) ? "col-resize" : "";
  });
  canvas.addEventListener("wheel", (event) => act((scene) => onWheel(scene, event)), { passive: false });
  new ResizeObserver(refresh).observe(canvas);
  window.addEventListener("beforeunload", (event) => {
    if (display.scene?.labels.isUnsaved || isTyping()) event.preventDefault();
  });
}
