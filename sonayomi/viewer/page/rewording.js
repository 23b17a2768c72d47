// Retyping, adding and removing a word in a review. The server aligns that stretch again.
import { refresh } from "./display.js";
import { showError, showStatus } from "./dom.js";
import { sentTiers } from "./draft.js";
import { showNotices } from "./notices.js";
import { request } from "./service.js";
import { canvas } from "./timeline.js";

/** @typedef {import("./scene.js").Scene} Scene */

/** @param {Realigned["phones"][number]} sent @param {Phone[]} earlier @returns {Phone} */
function phoneOf({ text, start, end, is_start_fixed, is_label_fixed }, earlier) {
  const same = earlier.find((each) => each.text === text && each.start === start);
  return {
    ...(same ?? { certainty: null, startCertainty: null }),
    text,
    start,
    end,
    isStartCorrected: is_start_fixed,
    isLabelCorrected: is_label_fixed,
    isCorrected: is_start_fixed || is_label_fixed,
  };
}

/** Put this text in the place of the chosen word, or in the chosen gap. @param {number} grid @param {Scene} scene @param {string} text */
export async function reword(grid, scene, text) {
  const { labels, wordSeconds: seconds } = scene;
  const { active } = labels;
  const speaker = labels.speakers[active];
  showError();
  showStatus("Aligning…", null);
  document.body.inert = true;
  try {
    const body = JSON.stringify({ tier: speaker.tierNames.phones, now: sentTiers(speaker), seconds, text });
    /** @type {Realigned} */
    const realigned = await (await request(`/grids/${grid}/realign`, new AbortController().signal, body)).json();
    const phones = realigned.phones.map((phone) => phoneOf(phone, speaker.phones));
    scene.selectAt(active, seconds);
    labels.replaceStretch({ ...realigned, phones }, realigned.rewording);
    scene.selectAt(active, seconds);
    showNotices(realigned.notices);
    showStatus("Aligned again. Saving changes the transcript too.");
  } catch (error) {
    showStatus("");
    showError(`${scene.name}: ${error instanceof Error ? error.message : error}`);
  }
  document.body.inert = false;
  canvas.focus();
  refresh();
}
