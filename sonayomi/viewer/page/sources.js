// Choosing a recording, and having it read.
import { display, mayReplaceLabels, refresh } from "./display.js";
import { byId, control, element, setup, showError, showStatus } from "./dom.js";
import { connectMicrophone } from "./microphone.js";
import { Scene } from "./scene.js";
import { request, requestChannels, requestReading } from "./service.js";
import { canvas } from "./timeline.js";

/** @typedef {{ name: string, number?: number, file?: File, companions?: File[] }} Entry */

/** @type {Entry[]} */
const entries = [];
/** @type {Entry | null} */
let current = null;
/** What the current recording's timed transcript is, if it has one. */
let timed = "";
const UNTIMED_HINT = byId("transcript").getAttribute("placeholder") ?? "";
let work = new AbortController();

/** @param {File} file */
function pathOf(file) {
  return file.webkitRelativePath || file.name;
}

/** @param {File} file */
function suffixOf(file) {
  return file.name.match(/\.\w+$/)?.[0] ?? "";
}

/** Newer work cancels older. @param {string} name @param {(signal: AbortSignal) => Promise<void>} task */
async function attempt(name, task) {
  work.abort();
  work = new AbortController();
  const { signal } = work;
  showError();
  try {
    await task(signal);
  } catch (error) {
    if (signal.aborted) return;
    showError(`${name}: ${error instanceof Error ? error.message : error}`);
    showStatus("");
    byId("welcome").hidden = Boolean(display.scene);
    byId("caption").textContent = "";
    control("recordings").value = String(current && entries.indexOf(current));
  }
  refresh();
}

/** @param {Scene} scene @param {number} number @param {AbortSignal} signal */
async function read(scene, number, signal) {
  const options = { language: control("language").value, text: control("transcript").value, timed: Boolean(timed) };
  const [doing, { speakers }] = [options.text.trim() || timed ? "Aligning…" : "Recognising…", scene.labels];
  showStatus(doing, null);
  const reading = await requestReading(`/recordings/${number}/reading`, options, signal, (share) =>
    showStatus(doing, share),
  );
  const channels = await requestChannels(`/recordings/${number}/sound`, reading.speakers, signal);
  for (const [channel, wav] of channels) scene.addChannel(channel, wav);
  if (scene.labels.speakers === speakers || mayReplaceLabels()) scene.setReading(reading);
  showStatus(scene.reading?.spelling || "No speech was heard.");
  if (!document.activeElement?.matches("select, textarea")) canvas.focus();
}

/** @param {Entry} entry @param {AbortSignal} signal @param {string | null} transcript */
async function load(entry, signal, transcript) {
  const speakers = display.scene?.labels.speakers;
  byId("caption").textContent = "Opening…";
  if (entry.number === undefined) {
    const number = await (await request("/recordings", signal, entry.file)).json();
    for (const file of entry.companions ?? [])
      await request(`/recordings/${number}/companion${suffixOf(file)}`, signal, file);
    entry.number = Number(number);
  }
  /** @type {Companions} */
  const companions = await (await request(`/recordings/${entry.number}/companions`, signal)).json();
  const wav = await (await request(`/recordings/${entry.number}/sound`, signal)).arrayBuffer();
  if (display.scene?.labels.speakers !== speakers && !mayReplaceLabels()) throw new Error("not opened");
  // What was typed before any recording, or before speaking, is meant for this one.
  const isTyped = !companions.timed && (!current || (entry.file && !suffixOf(entry.file)));
  timed = transcript === null ? (companions.timed ?? "") : "";
  byId("transcript").setAttribute("placeholder", timed ? `From ${timed}. Type here to align other text` : UNTIMED_HINT);
  control("transcript").value = transcript ?? (companions.transcript || (isTyped ? control("transcript").value : ""));
  display.scene?.sound.stop();
  [current, display.scene] = [entry, new Scene(entry.name, wav, companions.reference)];
  document.title = `${entry.name} - Sonayomi`;
  byId("caption").textContent = "";
  byId("welcome").hidden = true;
  nameButton();
  showError(companions.problems.join("\n"));
  refresh();
  await read(display.scene, entry.number, signal);
}

/** @param {Entry} entry @param {string | null} transcript */
function open(entry, transcript = null) {
  const isWanted = mayReplaceLabels();
  control("recordings").value = String(entries.indexOf(isWanted || !current ? entry : current));
  if (isWanted) attempt(entry.name, (signal) => load(entry, signal, transcript));
}

/** @param {Entry[]} added @param {string | null} [transcript] */
function add(added, transcript) {
  for (const entry of added) {
    byId("recordings").append(Object.assign(element("option", "", entry.name), { value: entries.push(entry) - 1 }));
  }
  byId("recordings").hidden = !entries.length;
  if (added.length) open(added[0], transcript);
}

/** A transcript or labels of the same name go with a recording. @param {File[]} files */
function addFiles(files) {
  const stem = (/** @type {File} */ file) => pathOf(file).replace(/\.\w+$/, "");
  const companions = files.filter((file) => setup.companionSuffixes.includes(suffixOf(file)));
  const isAudio = new RegExp(`^${setup.audioPattern}$`, "i");
  const audio = files.length > 1 ? files.filter((file) => isAudio.test(suffixOf(file)) && file.name[0] !== ".") : files;
  if (files.length && !audio.length) showError("None of these files is audio.");
  const sorted = audio.toSorted((one, other) => pathOf(one).localeCompare(pathOf(other), "en", { numeric: true }));
  add(
    sorted.map((file) => ({
      name: pathOf(file),
      file,
      companions: companions.filter((other) => stem(other) === stem(file)),
    })),
  );
}

function nameButton() {
  control("read").disabled = !current;
  byId("read").textContent = control("transcript").value.trim() || timed ? "Align" : "Recognise";
}

function readAgain() {
  const [{ scene }, number] = [display, current?.number];
  if (scene && number !== undefined && mayReplaceLabels()) attempt(scene.name, (signal) => read(scene, number, signal));
}

export function connectSources() {
  const names = new Intl.DisplayNames("en", { type: "language" });
  for (const code of setup.languages) {
    const name = /^[a-z]{2,3}$/.test(code) ? names.of(code) : code;
    byId("language").append(Object.assign(element("option", "", name ?? code), { value: code }));
  }
  for (const id of ["files", "folder"]) {
    byId(`open-${id}`).onclick = () => byId(id).click();
    byId(id).onchange = () => {
      addFiles([...(control(id).files ?? [])]);
      control(id).value = "";
    };
  }
  document.ondragover =
    document.ondragleave =
    document.ondrop =
      (event) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        document.body.classList.toggle("dropping", event.type === "dragover");
        if (event.type === "drop") addFiles([...event.dataTransfer.files]);
      };
  connectMicrophone((file) => addFiles([file]));
  byId("recordings").onchange = () => open(entries[Number(control("recordings").value)]);
  byId("language").onchange = readAgain;
  byId("transcript").oninput = nameButton;
  byId("transcript").onkeydown = (event) => {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    canvas.focus();
    readAgain();
  };
  byId("sources").onsubmit = (event) => {
    event.preventDefault();
    readAgain();
  };
  byId("welcome").hidden = setup.recordings.length > 0;
  add(
    setup.recordings.map((name, number) => ({ name, number })),
    setup.transcript,
  );
}
