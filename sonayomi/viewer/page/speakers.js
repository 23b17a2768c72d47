// The field in which a review renames a speaker, or gives the chosen turn to another.
import { byId, control, element } from "./dom.js";

/** @typedef {import("./scene.js").Scene} Scene */

const QUOTED_CHARACTERS = 40;

/** What the field was last filled for, so that a redraw does not take back what is being typed. @type {Turns | undefined} */
let filledFor;

/** The chosen speaker's turn that is nearest to the chosen place. @param {Scene} scene */
function chosenTurn(scene) {
  const seconds = scene.wordSeconds;
  const distance = (/** @type {Cell} */ { start, end }) => Math.max(0, start - seconds, seconds - end);
  const cells = scene.labels.speakers[scene.labels.active].turns?.cells;
  return cells?.reduce((nearest, turn) => (distance(turn) < distance(nearest) ? turn : nearest));
}

/** @param {string} text */
function shortened(text) {
  const half = QUOTED_CHARACTERS / 2;
  return text.length > QUOTED_CHARACTERS ? `${text.slice(0, half)} … ${text.slice(-half)}` : text;
}

/** @param {Scene | null} scene */
export function showSpeaker(scene) {
  if (!scene?.phone) return;
  const { speakers, active } = scene.labels;
  const { turns } = speakers[active];
  const turn = chosenTurn(scene);
  byId("speaking").hidden = !turn;
  if (!turns || !turn) return;
  if (turns !== filledFor) {
    filledFor = turns;
    control("speaker").value = "";
    control("extent").value = "turn";
    for (const option of byId("extent").querySelectorAll("option")) {
      option.hidden = !turns.canBeCut && ["from", "until"].includes(option.value);
    }
    const others = speakers.flatMap((each) => (each.turns?.speaker && each.turns !== turns ? each.turns.speaker : []));
    byId("speaker-names").replaceChildren(...others.map((name) => element("option", "", name)));
  }
  byId("turn").textContent =
    `${turns.speaker || "Turn"}, ${turn.start.toFixed(1)} to ${turn.end.toFixed(1)} s: ${shortened(turn.text)}`;
  const name = control("speaker").value.trim();
  control("reassign").disabled = !name || name === turns.speaker;
}

/** Giving every turn to someone who has turns already cannot be taken back in one step. @param {Scene} scene @param {string} name */
export function mayRename({ labels }, name) {
  const isTaken = labels.speakers.some(({ turns }) => turns?.speaker === name);
  const own = labels.speakers[labels.active].turns?.speaker;
  return !isTaken || confirm(`${name} speaks here already. Make ${own} and ${name} one speaker?`);
}
