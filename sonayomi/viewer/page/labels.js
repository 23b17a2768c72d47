// The tiers as the user corrects them. Each correction makes new lists, so the old ones are the undo history.
import { clamp } from "./dom.js";

export const STEP_SECONDS = 0.0025;
const PAUSES = ["pau", ""];

/** The index of the first cell that ends after this time. @param {Span[]} cells @param {number} time */
export function indexAt(cells, time) {
  let [low, high] = [0, cells.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (cells[middle].end > time) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** @param {number} time */
function onGrid(time) {
  return Math.round(time / STEP_SECONDS) / (1 / STEP_SECONDS);
}

/** @template {Cell} T @param {T[]} cells @param {number} from @param {number} to */
function withEdgeMoved(cells, from, to) {
  const moved = (/** @type {number} */ time) => (time === from ? to : time);
  return cells
    .map((cell) =>
      cell.start === from || cell.end === from ? { ...cell, start: moved(cell.start), end: moved(cell.end) } : cell,
    )
    .filter((cell) => cell.start < cell.end);
}

/** A mora's spelling is no longer known once its phonemes change. @param {Cell[]} moras @param {Span} changed */
function without(moras, changed) {
  return moras.filter((mora) => mora.end <= changed.start || mora.start >= changed.end);
}

/** @template {Cell} T @param {T[]} cells @param {Span} stretch @param {T[]} inside */
function withStretch(cells, { start, end }, inside) {
  const middle = (/** @type {Span} */ cell) => (cell.start + cell.end) / 2;
  return [...cells.filter((cell) => middle(cell) < start), ...inside, ...cells.filter((cell) => middle(cell) >= end)];
}

/** @param {Phone} phone @param {Partial<Phone>} change @returns {Phone} */
function relabelled(phone, change) {
  return { ...phone, isCorrected: true, isLabelCorrected: true, ...change };
}

export class Labels {
  /** @param {Speaker[]} speakers @param {boolean} [keepsMoras] Whether a mora outlives a change of label. */
  constructor(speakers, keepsMoras = false) {
    this.keepsMoras = keepsMoras;
    this.speakers = speakers;
    /** The index of the speaker who is being corrected. */
    this.active = 0;
    this.saved = speakers;
    /** @type {Speaker[][]} */
    this.past = [];
    /** @type {Speaker[][]} */
    this.future = [];
  }

  /** @returns {Tiers} */
  get tiers() {
    return this.speakers[this.active] ?? { phones: [], moras: [], words: [] };
  }

  get isUnsaved() {
    return this.speakers !== this.saved;
  }

  /** What has become of a phoneme of the saved tiers in a review. @param {{ speaker: number, index: number }} at */
  descendantOf({ speaker, index }) {
    return this.speakers[speaker].phones.find(({ origin }) => origin === index);
  }

  /** Move a phoneme's start. @param {number} index @param {number} time @param {boolean} [isSameDrag] */
  moveStart(index, time, isSameDrag = false) {
    const { phones, moras, words } = this.tiers;
    if (index < 1 || index >= phones.length || phones[index].end - phones[index - 1].start < 2.5 * STEP_SECONDS)
      return false;
    const from = phones[index].start;
    const to = onGrid(clamp(time, phones[index - 1].start + STEP_SECONDS, phones[index].end - STEP_SECONDS));
    if (to === from) return false;
    const corrected = withEdgeMoved(phones, from, to).map((phone, n) =>
      phone === phones[n] ? phone : { ...phone, isCorrected: true, ...(n === index && { isStartCorrected: true }) },
    );
    this.change(
      { phones: corrected, moras: withEdgeMoved(moras, from, to), words: withEdgeMoved(words, from, to) },
      isSameDrag,
    );
    return true;
  }

  /** @param {number} index @param {string} text */
  rename(index, text) {
    const { phones, words } = this.tiers;
    if (text === phones[index].text) return;
    this.change({
      phones: phones.with(index, relabelled(phones[index], { text })),
      moras: this.morasAfter(phones[index]),
      words,
    });
  }

  /** This and the next two return why it cannot be done, or nothing. @param {number} index */
  split(index) {
    const { phones, words } = this.tiers;
    const phone = phones[index];
    const middle = onGrid((phone.start + phone.end) / 2);
    if (middle <= phone.start || middle >= phone.end) return "It is too short to split.";
    const halves = [
      relabelled(phone, { end: middle }),
      relabelled(phone, { start: middle, isStartCorrected: true, origin: undefined }),
    ];
    this.change({ phones: phones.toSpliced(index, 1, ...halves), moras: this.morasAfter(phone), words });
    return undefined;
  }

  /** With the one before. As in Praat, their labels are put together. @param {number} index */
  join(index) {
    const { phones } = this.tiers;
    if (index < 1) return "Nothing comes before it.";
    const texts = new Set([phones[index - 1].text, phones[index].text]);
    const text = [...texts].filter((each) => !PAUSES.includes(each)).join("") || phones[index - 1].text;
    const isAfterPause = PAUSES.includes(phones[index - 1].text);
    return isAfterPause ? this.absorb(index - 1, index, text) : this.absorb(index, index - 1, text);
  }

  /** The one before takes its time, or the next if it begins its word. @param {number} index */
  remove(index) {
    const { phones, words } = this.tiers;
    const beginsWord = words[indexAt(words, phones[index].start)]?.start === phones[index].start;
    const heir = beginsWord || index === 0 ? index + 1 : index - 1;
    return phones[heir] ? this.absorb(index, heir, phones[heir].text) : "Nothing can take its time.";
  }

  /** @param {number} index @param {number} heir Its neighbour, which takes its time. @param {string} text */
  absorb(index, heir, text) {
    const { phones, words } = this.tiers;
    const first = Math.min(index, heir);
    const { start, isStartCorrected } = phones[first];
    const { end } = phones[first + 1];
    const removedEdge = phones[first].end;
    const newEdge = heir < index ? end : start;
    const movedWords = withEdgeMoved(words, removedEdge, newEdge);
    if (movedWords.length < words.length) return "It is all of its word. Remove the word instead.";
    this.change({
      phones: phones.toSpliced(first, 2, relabelled(phones[heir], { text, start, end, isStartCorrected })),
      moras: withEdgeMoved(this.morasAfter(phones[index]), removedEdge, newEdge),
      words: movedWords,
    });
    return undefined;
  }

  /** @param {Tiers} inside @param {Rewording} rewording */
  replaceStretch(inside, rewording) {
    const { phones, moras, words, rewordings = [] } = this.speakers[this.active];
    this.change({
      phones: withStretch(phones, rewording.stretch, inside.phones),
      moras: withStretch(moras, rewording.stretch, inside.moras),
      words: withStretch(words, rewording.stretch, inside.words),
      rewordings: [...rewordings, rewording],
    });
  }

  /** @param {Span} changed */
  morasAfter(changed) {
    return this.keepsMoras ? this.tiers.moras : without(this.tiers.moras, changed);
  }

  undo() {
    this.step(this.past, this.future);
  }

  redo() {
    this.step(this.future, this.past);
  }

  /** @param {Speaker[][]} from @param {Speaker[][]} to */
  step(from, to) {
    const speakers = from.pop();
    if (!speakers) return;
    to.push(this.speakers);
    this.active = speakers.findIndex((speaker, index) => speaker !== this.speakers[index]);
    this.speakers = speakers;
  }

  /** @param {Partial<Speaker>} tiers @param {boolean} [isSameStep] */
  change(tiers, isSameStep = false) {
    if (!isSameStep) this.past.push(this.speakers);
    this.future = [];
    this.speakers = this.speakers.with(this.active, { ...this.speakers[this.active], ...tiers });
  }
}
