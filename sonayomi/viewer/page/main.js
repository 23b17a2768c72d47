// Starts the page: with a server behind it, as a review, or with the one recording that it was saved with.
import { connectControls } from "./controls.js";
import { display, refresh } from "./display.js";
import { byId, setup, showError, showStatus } from "./dom.js";
import { connectReview, REVIEW_KEYS } from "./review.js";
import { Scene } from "./scene.js";
import { connectSources } from "./sources.js";

/** @param {string} base64 */
function decoded(base64) {
  const characters = atob(base64);
  return new Uint8Array(characters.length).map((_, index) => characters.charCodeAt(index)).buffer;
}

connectControls(setup.isReview ? REVIEW_KEYS : {});
if (setup.fixed) {
  const { name, reading, companions, wav, channels } = setup.fixed;
  display.scene = new Scene(name, decoded(wav), companions.reference);
  for (const [channel, own] of Object.entries(channels)) display.scene.addChannel(Number(channel), decoded(own));
  display.scene.setReading(reading);
  document.title = `${name} - Sonayomi`;
  byId("sources").hidden = true;
  byId("caption").textContent = [name, companions.timed ?? companions.transcript]
    .filter(Boolean)
    .join(": ")
    .slice(0, 200);
  showError(companions.problems.join("\n"));
  showStatus(reading.spelling);
  refresh();
} else if (setup.isReview) {
  connectReview();
} else {
  connectSources();
}
