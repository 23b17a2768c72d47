// One TextGrid under review, with what the user has done to it and not yet saved.
import { Labels } from "./labels.js";

/** As review/drafts.py takes them. @param {Tiers} tiers */
export function sentTiers({ phones, moras, words }) {
  const plain = (/** @type {Cell} */ { text, start, end }) => ({ text, start, end });
  const flagged = (/** @type {Phone} */ phone) => ({
    ...plain(phone),
    is_start_fixed: Boolean(phone.isStartCorrected),
    is_label_fixed: Boolean(phone.isLabelCorrected),
  });
  return { phones: phones.map(flagged), moras: moras.map(plain), words: words.map(plain) };
}

/** The one at the span's middle. @template {Cell} T @param {T[]} cells @param {Span} span */
function cellAt(cells, { start, end }) {
  const middle = (start + end) / 2;
  return cells.find((cell) => cell.start <= middle && middle < cell.end);
}

export class Draft {
  /** @param {Grid} grid */
  constructor({ reading, found }) {
    this.reading = reading;
    this.found = found;
    for (const { phones } of reading.speakers) {
      for (const [index, phone] of phones.entries()) phone.origin = index;
    }
    this.labels = new Labels(reading.speakers, true);
    /** The ids of the places that are marked as right. @type {Set<number>} */
    this.right = new Set();
  }

  get isUnsaved() {
    return this.labels.isUnsaved || this.right.size > 0;
  }

  /** The body of a request to save it. */
  get request() {
    const speakers = this.labels.saved.flatMap((old, index) => {
      const now = this.labels.speakers[index];
      if (now === old) return [];
      const rewordings = now.rewordings ?? [];
      return [{ tier: old.tierNames.phones, old: sentTiers(old), new: sentTiers(now), rewordings }];
    });
    return JSON.stringify({ speakers, right: [...this.right] });
  }

  /** A place's phoneme as it is now, unless it is gone. @param {Place} place */
  phoneOf({ id, word }) {
    const at = this.found[id];
    if (at && word) return cellAt(this.labels.speakers[at.speaker].phones, word);
    return at ? this.labels.descendantOf(at) : undefined;
  }

  /** @param {Place} place */
  verdict(place) {
    const at = this.found[place.id];
    if (!at) return null;
    if (place.word) {
      const text = cellAt(this.labels.speakers[at.speaker].words, place.word)?.text ?? "";
      if (text !== place.word.text) return "corrected";
      return this.right.has(place.id) ? "right" : null;
    }
    const old = this.labels.saved[at.speaker].phones[at.index];
    const now = this.phoneOf(place);
    if (!now || (place.kind === "boundary" ? old.start !== now.start : old.text !== now.text)) return "corrected";
    return this.right.has(place.id) ? "right" : null;
  }

  /** A phoneme takes its explanation only from a reading that gave the very same one. @param {Reading} explained */
  explain({ speakers, rules, memberships, doubts }) {
    Object.assign(this.reading, { rules, memberships, doubts });
    const key = (/** @type {Phone} */ { text, start, end }) => `${start.toFixed(5)} ${end.toFixed(5)} ${text}`;
    const { saved, past, future } = this.labels;
    saved.forEach(({ phones, tierNames }, speaker) => {
      const own = speakers.find((each) => each.tierNames.phones === tierNames.phones);
      const reasons = new Map(own?.phones.map((phone) => [key(phone), phone.why]));
      const byOrigin = phones.map((phone) => reasons.get(key(phone)));
      for (const step of [saved, this.labels.speakers, ...past, ...future]) {
        for (const phone of step[speaker].phones) phone.why = byOrigin[phone.origin ?? -1];
      }
    });
  }
}
