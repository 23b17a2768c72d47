// Steps through a corpus's least certain places, and saves to its TextGrids when asked.
import { display, refresh } from "./display.js";
import { byId, clamp, control, showError, showStatus } from "./dom.js";
import { Draft } from "./draft.js";
import { fetchNotices, watchFiles } from "./notices.js";
import { reword } from "./rewording.js";
import { Scene } from "./scene.js";
import { request, requestChannels, requestReading } from "./service.js";
import { mayRename, showSpeaker } from "./speakers.js";
import { canvas } from "./timeline.js";
import { beginTyping, fieldInUse, typing } from "./typing.js";

/** @typedef {{ wav: ArrayBuffer, channels: Map<number, ArrayBuffer>, explained?: Reading }} Recording */

const [SHOWN_SECONDS, HEARD_AROUND_SECONDS] = [1, 0.15];
const SHOWN_WORDS_SECONDS = 3;
const HEARD_AROUND_WORD_SECONDS = 0.5;
const LONGEST_EXPLAINED_UNASKED_SECONDS = 60;
const MOST_KEPT_RECORDINGS = 3;

/** @type {Queue} */
let queue = { names: [], places: [], reviewed: 0, passed: 0, showing: "" };
/** Those of the chosen kind. @type {Place[]} */
let places = [];
let position = 0;
/** The place on show, once it has loaded. @type {{ place: Place, draft: Draft, scene: Scene } | null} */
let shown = null;
/** By grid. @type {Map<number, Draft>} */
const drafts = new Map();
/** The latest few, by grid. @type {Map<number, Recording>} */
const recordings = new Map();
/** What was saved since the page opened. @type {Map<Place, string>} */
const verdicts = new Map();
let work = new AbortController();
/** A word that is being aligned again. @type {Promise<void> | undefined} */
let rewording;
/** Bookmarks go one at a time, so that the last one stands. @type {Promise<unknown>} */
let bookmarking = Promise.resolve();

/** @param {unknown} error */
function causeOf(error) {
  return error instanceof Error ? error.message : String(error);
}

function unsavedDrafts() {
  return [...drafts].filter(([, draft]) => draft.isUnsaved);
}

/** @param {number} grid @param {Speaker[]} speakers @param {AbortSignal} signal @returns {Promise<Recording>} */
async function loadRecording(grid, speakers, signal) {
  const path = `/grids/${grid}/sound`;
  const channels = await requestChannels(path, speakers, signal);
  const instead = speakers.every(({ channel }) => channel) && [...channels.values()][0]; // nobody needs the mix
  return { wav: instead || (await (await request(path, signal)).arrayBuffer()), channels };
}

/** Without unsaved work, a TextGrid is read again, since Praat may have it open too. @param {number} grid @param {AbortSignal} signal */
async function load(grid, signal) {
  for (const [number, draft] of drafts) if (!draft.isUnsaved) drafts.delete(number);
  const draft = drafts.get(grid) ?? new Draft(await (await request(`/grids/${grid}/tiers`, signal)).json());
  const recording = recordings.get(grid) ?? (await loadRecording(grid, draft.reading.speakers, signal));
  signal.throwIfAborted();
  drafts.set(grid, draft);
  recordings.delete(grid);
  recordings.set(grid, recording);
  for (const number of [...recordings.keys()].slice(0, -MOST_KEPT_RECORDINGS)) recordings.delete(number);
  return { draft, recording };
}

/** @param {Place} place @param {Draft} draft @param {Recording} recording */
function sceneOf(place, draft, { wav, channels }) {
  const scene = Object.assign(new Scene(queue.names[place.grid], wav, []), {
    reading: draft.reading,
    labels: draft.labels,
    unexplained: "",
  });
  for (const [channel, own] of channels) scene.addChannel(channel, own);
  const at = draft.found[place.id];
  const phone = draft.phoneOf(place);
  scene.selectAt(at?.speaker ?? 0, (phone ?? place).start);
  if (place.kind === "boundary") scene.askedBoundary = at;
  if (place.word) {
    const { start, end } = place.word;
    const width = Math.max(SHOWN_WORDS_SECONDS, end - start + SHOWN_SECONDS);
    scene.clickedSeconds = (start + end) / 2;
    scene.show(scene.clickedSeconds - width / 2, width);
    return scene;
  }
  const { start, end } = phone ?? { start: place.start, end: place.start };
  scene.show((place.kind === "boundary" ? start : (start + end) / 2) - SHOWN_SECONDS / 2, SHOWN_SECONDS);
  return scene;
}

/** @param {number} wanted @param {boolean} [isHeard] */
async function goTo(wanted, isHeard = true) {
  await rewording;
  work.abort();
  work = new AbortController();
  const { signal } = work;
  position = clamp(wanted, 0, places.length - 1);
  const place = places[position];
  // The old scene takes no more corrections, which would go to a draft that is about to be dropped.
  display.scene?.sound.stop();
  [shown, display.scene] = [null, null];
  showError();
  byId("welcome").hidden = Boolean(place);
  byId("explain").hidden = true;
  display.isLoading = Boolean(place && !byId("work").hidden);
  showPlace();
  if (!place) return refresh();
  setBookmark();
  try {
    const { draft, recording } = await load(place.grid, signal);
    shown = { place, draft, scene: sceneOf(place, draft, recording) };
  } catch (error) {
    if (signal.aborted) return;
    display.isLoading = false;
    showError(`${queue.names[place.grid]}: ${causeOf(error)}`);
    return refresh();
  }
  [display.scene, display.phone] = [shown.scene, undefined];
  document.title = `${shown.scene.name} - Sonayomi`;
  showStatus("");
  refresh();
  canvas.focus();
  if (isHeard && navigator.userActivation.hasBeenActive) hear(); // a browser is silent until then
  const isQuick = shown.scene.sound.duration <= LONGEST_EXPLAINED_UNASKED_SECONDS;
  if (isQuick || recordings.get(place.grid)?.explained) explain();
  else byId("explain").hidden = false;
}

/** Unsaved work would be gone after reopening, so the bookmark does not pass any. */
function setBookmark() {
  const unsaved = places.slice(0, position).find((place) => drafts.get(place.grid)?.verdict(place));
  const { grid, certainty, start, kind } = unsaved ?? places[position];
  const body = JSON.stringify({ certainty, textgrid: queue.names[grid], start, kind, showing: control("kind").value });
  const send = () => request("/bookmark", new AbortController().signal, body);
  bookmarking = bookmarking.then(send).catch(() => {}); // a folder that cannot be written can still be looked at
}

/** The list holds no explanations, so the recording is read again. */
async function explain() {
  const [recording, { signal }] = [shown && recordings.get(shown.place.grid), work];
  if (!shown || !recording) return;
  const { place, draft, scene } = shown;
  byId("explain").hidden = true;
  showStatus("Explaining…", null);
  try {
    const onProgress = (/** @type {number} */ share) => showStatus("Explaining…", share);
    recording.explained ??= await requestReading(`/grids/${place.grid}/reading`, {}, signal, onProgress);
    draft.explain(recording.explained);
    scene.unexplained =
      "No explanation: no rule read this stretch, or the recogniser's reading differs from the TextGrid here.";
  } catch (error) {
    scene.unexplained = `No explanation: ${causeOf(error)}`;
  }
  if (signal.aborted) return;
  if (byId("status").textContent === "Explaining…") showStatus("");
  const field = fieldInUse();
  const typed = field ? control(field).value : "";
  display.phone = undefined;
  refresh();
  if (field) control(field).value = typed;
}

function hear() {
  const at = shown?.draft.found[shown.place.id];
  const phone = shown?.draft.phoneOf(shown.place);
  if (!shown || !at || !phone) return;
  const { word, kind } = shown.place;
  const { start, end } = word ?? phone;
  if (at.speaker !== shown.scene.labels.active) shown.scene.selectAt(at.speaker, start);
  const [first, last] = kind === "boundary" ? [start - 0.1, start + 0.1] : [start, end];
  const around = word ? HEARD_AROUND_WORD_SECONDS : HEARD_AROUND_SECONDS;
  shown.scene.sound.play({ start: Math.max(0, first - around), end: last + around }, refresh);
  refresh();
}

/** @param {1 | -1} direction */
function step(direction) {
  if (places[position + direction]) goTo(position + direction);
  else showStatus(direction > 0 ? "That was the last place." : "This is the first place.");
}

function markAsRight() {
  if (!shown?.draft.phoneOf(shown.place)) return;
  const { draft, place } = shown;
  if (!draft.right.delete(place.id)) {
    draft.right.add(place.id);
    step(1);
  }
  refresh();
}

function revert() {
  const grid = places[position]?.grid;
  if (drafts.get(grid)?.isUnsaved && !confirm(`Discard what is unsaved in ${queue.names[grid]}?`)) return;
  drafts.delete(grid);
  goTo(position, false);
}

/** A TextGrid that refuses keeps its draft, and does not hold up the others. */
async function save() {
  await rewording;
  const unsaved = unsavedDrafts();
  if (document.body.inert || !unsaved.length) return;
  document.body.inert = true;
  /** @type {string[]} */
  const problems = [];
  const left = shown?.scene;
  work.abort();
  [shown, display.scene] = [null, null];
  for (const [grid, draft] of unsaved) {
    try {
      const answer = await request(`/grids/${grid}/save`, new AbortController().signal, draft.request);
      /** @type {number[]} */
      const unmarked = await answer.json();
      for (const place of queue.places) {
        const verdict = place.grid === grid && !unmarked.includes(place.id) && draft.verdict(place);
        if (verdict) verdicts.set(place, verdict);
      }
      drafts.delete(grid);
    } catch (error) {
      problems.push(`${queue.names[grid]} was not saved: ${causeOf(error)}. Revert reads it again.`);
    }
  }
  await fetchNotices();
  document.body.inert = false;
  await goTo(position, false);
  const scene = /** @type {Scene | null} */ (display.scene);
  if (scene && left?.phone) {
    scene.show(left.view.start, left.width);
    scene.selectAt(left.labels.active, left.phone.start);
  }
  if (problems.length) showError(problems.join("\n"));
  refresh();
}

/** Other work is saved first, since the tiers that it was done in change. */
async function reassign() {
  await rewording;
  const name = control("speaker").value.trim();
  const extent = control("extent").value;
  if (!shown || (extent === "all" && !mayRename(shown.scene, name))) return;
  const { grid } = shown.place;
  const { labels, view, width, wordSeconds } = shown.scene;
  const tier = labels.speakers[labels.active].tierNames.phones;
  const body = JSON.stringify({ tier, name, extent, seconds: wordSeconds });
  await save();
  if (drafts.get(grid)?.isUnsaved) return;
  document.body.inert = true;
  try {
    await request(`/grids/${grid}/speakers`, new AbortController().signal, body);
  } catch (error) {
    showError(`${queue.names[grid]}: the speaker was not changed: ${causeOf(error)}`);
    return;
  } finally {
    document.body.inert = false;
  }
  recordings.delete(grid);
  await fetchNotices();
  await goTo(position, false);
  const { scene } = display;
  const speaker = scene?.labels.speakers.findIndex(({ turns }) => turns?.speaker === name) ?? -1;
  if (scene && speaker >= 0) {
    scene.show(view.start, width);
    scene.clickedSeconds = wordSeconds;
    scene.selectAt(speaker, wordSeconds);
  }
  showStatus("Saved, in the transcript too.");
  refresh();
}

/** @param {Place} place */
function headingOf({ kind, word }) {
  if (word) return word.text ? `Word “${word.text}”` : "Gap between words";
  return kind === "label" ? "Label" : "Boundary";
}

/** @param {Place} place */
function stateOf(place) {
  const draft = drafts.get(place.grid);
  const unsaved = draft?.verdict(place);
  if (unsaved) return `${unsaved}, unsaved`;
  if (verdicts.has(place)) return `${verdicts.get(place)}, saved`;
  if (shown && !draft?.found[place.id]) return "changed elsewhere, and no longer there";
  return place.word?.doubt ? "doubted" : `certainty ${place.certainty.toFixed(2)}`;
}

function showPlace() {
  const [place, unsaved] = [places[position], unsavedDrafts().length];
  const text = place && `${headingOf(place)}: ${stateOf(place)}. ${queue.names[place.grid]}`;
  if (byId("place").textContent !== (text ?? "")) byId("place").textContent = text ?? "";
  byId("count").textContent = `${place ? position + 1 : 0} of ${places.length}`;
  byId("caption").textContent = `${queue.reviewed + verdicts.size} reviewed`;
  byId("save").textContent = unsaved ? `Save ${unsaved} file${unsaved > 1 ? "s" : ""}` : "Save";
  control("save").disabled = !unsaved;
  control("back").disabled = !places[position - 1];
  control("next").disabled = !places[position + 1];
  control("revert").disabled = !place;
  byId("word-doubt").textContent = place?.word?.doubt ?? "";
  showSpeaker(display.scene);
  for (const id of ["hear", "right"]) control(id).disabled = !shown?.draft.phoneOf(shown.place);
}

/** @param {Place[]} [passed] Those that the user went by before they stopped last time. */
function choosePlaces(passed = []) {
  const { value } = control("kind");
  places = queue.places.filter((place) => (!value || place.kind === value) && !verdicts.has(place));
  const skipped = new Set(passed);
  goTo(places.findIndex((place) => !skipped.has(place) && !drafts.get(place.grid)?.verdict(place)));
}

/** @type {Record<string, () => unknown>} */
export const REVIEW_KEYS = {
  n: () => step(1),
  b: () => step(-1),
  r: markAsRight,
  h: hear,
  w: () => beginTyping("word"),
  s: () => control("speaker").focus(),
  "Ctrl+s": save,
};

export async function connectReview() {
  document.body.classList.add("review");
  byId("sources").hidden = true;
  byId("review").hidden = false;
  byId("welcome").textContent = "Nothing is left to review here.";
  const buttons = { back: () => step(-1), next: () => step(1), right: markAsRight, hear, explain, revert, save };
  for (const [id, action] of Object.entries(buttons)) byId(id).onclick = action;
  byId("speaking").onsubmit = (event) => {
    event.preventDefault();
    reassign();
  };
  byId("speaker").oninput = showPlace;
  byId("speaker").onkeydown = (event) => {
    if (event.key === "Escape") canvas.focus();
  };
  byId("kind").onchange = () => choosePlaces();
  typing.takeWord = (scene, text) => {
    if (shown) rewording = reword(shown.place.grid, scene, text);
  };
  display.onRefresh = showPlace;
  window.addEventListener("beforeunload", (event) => {
    if (unsavedDrafts().length) event.preventDefault();
  });
  try {
    queue = await (await request("/places", work.signal)).json();
    control("kind").value = queue.showing;
    choosePlaces(queue.places.slice(0, queue.passed));
    watchFiles();
  } catch (error) {
    showError(error);
  }
}
