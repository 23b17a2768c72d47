// What is on show: one recording, its reading, the part in view, and the chosen phoneme.
import { clamp, setup } from "./dom.js";
import { indexAt, Labels } from "./labels.js";
import { Sound } from "./sound.js";
import { Spectrogram } from "./spectrogram.js";

const NARROWEST_SECONDS = 0.04;
const OPENING_SECONDS = 8;
const READABLE_SECONDS = 2.5;

export class Scene {
  /** @param {string} name @param {ArrayBuffer} wav @param {Cell[]} reference */
  constructor(name, wav, reference) {
    this.name = name;
    this.sound = new Sound(wav);
    this.spectrogram = new Spectrogram(this.sound.samples);
    this.reference = reference;
    /** @type {Reading | null} */
    this.reading = null;
    this.labels = new Labels({ phones: [], moras: [], words: [] });
    /** @type {Span} */
    this.view = { start: 0, end: Math.min(this.sound.duration, OPENING_SECONDS) };
    this.selected = -1;
    /** @type {Evidence | null} */
    this.highlighted = null;
  }

  /** @param {Reading} reading */
  setReading(reading) {
    this.reading = reading;
    this.labels = new Labels(reading);
    this.selected = Math.max(
      0,
      reading.phones.findIndex((phone) => phone.text !== "pau"),
    );
  }

  /** @returns {Phone | undefined} */
  get phone() {
    return this.labels.tiers.phones[this.selected];
  }

  get width() {
    return this.view.end - this.view.start;
  }

  /** @param {number} start @param {number} width */
  show(start, width = this.width) {
    const seconds = Math.min(this.sound.duration, Math.max(width, NARROWEST_SECONDS));
    const first = clamp(start, 0, this.sound.duration - seconds);
    this.view = { start: first, end: first + seconds };
  }

  /** @param {number} factor @param {number} [anchor] The time that stays in place. */
  zoom(factor, anchor) {
    const middle = this.phone ? (this.phone.start + this.phone.end) / 2 : -1;
    const isInView = middle > this.view.start && middle < this.view.end;
    const fixed = anchor ?? (isInView ? middle : this.view.start + this.width / 2);
    const width = clamp(this.width * factor, NARROWEST_SECONDS, this.sound.duration);
    this.show(fixed - ((fixed - this.view.start) * width) / this.width, width);
  }

  /** Choose a phoneme, and bring it into view. @param {number} index */
  select(index) {
    this.selected = Math.min(Math.max(index, 0), this.labels.tiers.phones.length - 1);
    if (!this.phone) return;
    const width = this.width > OPENING_SECONDS ? READABLE_SECONDS : this.width;
    if (width < this.width || this.phone.start < this.view.start || this.phone.end > this.view.end) {
      this.show((this.phone.start + this.phone.end - width) / 2, width);
    }
  }

  /** @param {Phone} phone */
  doubtsAbout(phone) {
    return (this.reading?.doubts ?? []).filter(
      ({ start, end }) => start < phone.end && (end > phone.start || start === phone.start),
    );
  }

  /** @param {Phone} phone */
  isDoubtful(phone) {
    return !phone.isCorrected && (phone.certainty < setup.doubtfulCertainty || this.doubtsAbout(phone).length > 0);
  }

  /** Return whether there was one. It goes round at the end. @param {1 | -1} direction */
  selectDoubtful(direction) {
    const { phones } = this.labels.tiers;
    for (let step = 1; step <= phones.length; step++) {
      const index = (this.selected + direction * step + phones.length) % phones.length;
      if (this.isDoubtful(phones[index])) {
        this.select(index);
        return true;
      }
    }
    return false;
  }

  /** The tiers that have anything in them, by their names. @returns {[string, (Cell | Phone)[]][]} */
  get rows() {
    const { phones, moras, words } = this.labels.tiers;
    const all = { Phones: phones, Moras: moras, Words: words, Reference: this.reference };
    return Object.entries(all).filter(([name, cells]) => cells.length || name === "Phones");
  }

  /** @param {Cell[]} cells */
  inView(cells) {
    return cells.slice(indexAt(cells, this.view.start), indexAt(cells, this.view.end) + 1);
  }
}
