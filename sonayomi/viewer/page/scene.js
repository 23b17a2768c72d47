// What is on show: one recording, its reading, the part in view, and the chosen phoneme.
import { clamp, setup } from "./dom.js";
import { indexAt, Labels } from "./labels.js";
import { Sound } from "./sound.js";
import { Spectrogram } from "./spectrogram.js";

/** @typedef {{ kind: string, name: string | null, speaker: number, cells: (Cell | Phone)[] }} Row */
/** @typedef {{ sound: Sound, spectrogram: Spectrogram }} Track */

const NARROWEST_SECONDS = 0.04;
const OPENING_SECONDS = 8;
const READABLE_SECONDS = 2.5;

/** @type {WeakMap<ArrayBuffer, Track>} */
const tracks = new WeakMap();

/** @param {ArrayBuffer} wav */
function trackOf(wav) {
  const known = tracks.get(wav);
  if (known) return known;
  const sound = new Sound(wav);
  const track = { sound, spectrogram: new Spectrogram(sound.samples) };
  tracks.set(wav, track);
  return track;
}

export class Scene {
  /** @param {string} name @param {ArrayBuffer} wav @param {Cell[]} reference */
  constructor(name, wav, reference) {
    this.name = name;
    /** For a speaker who has no channel of their own. */
    this.mix = trackOf(wav);
    /** By their numbers. @type {Map<number, Track>} */
    this.channels = new Map();
    this.reference = reference;
    /** @type {Reading | null} */
    this.reading = null;
    this.labels = new Labels([]);
    /** @type {Span} */
    this.view = { start: 0, end: Math.min(this.sound.duration, OPENING_SECONDS) };
    this.selected = -1;
    /** Where the user last clicked. */
    this.clickedSeconds = -1;
    /** @type {Evidence | null} */
    this.highlighted = null;
    /** The saved phoneme whose start is under review. @type {{ speaker: number, index: number } | null} */
    this.askedBoundary = null;
    /** Stands in for an explanation that a phoneme lacks. */
    this.unexplained = "No rule read this stretch.";
  }

  /** @param {Reading} reading */
  setReading(reading) {
    this.reading = reading;
    this.labels = new Labels(reading.speakers);
    this.selected = Math.max(
      0,
      this.labels.tiers.phones.findIndex((phone) => phone.text !== "pau"),
    );
  }

  /** @param {number} channel @param {ArrayBuffer} wav */
  addChannel(channel, wav) {
    this.channels.set(channel, trackOf(wav));
  }

  /** What is heard and drawn is the channel of the speaker who is being corrected. */
  get track() {
    return this.channels.get(this.labels.speakers[this.labels.active]?.channel ?? 0) ?? this.mix;
  }

  get sound() {
    return this.track.sound;
  }

  get spectrogram() {
    return this.track.spectrogram;
  }

  /** The time that a typed word is for: the click, or else the middle of what is seen of the chosen phoneme. */
  get wordSeconds() {
    const { start, end } = this.phone ?? this.view;
    if (start <= this.clickedSeconds && this.clickedSeconds < end) return this.clickedSeconds;
    return (clamp(this.view.start, start, end) + clamp(this.view.end, start, end)) / 2;
  }

  /** @returns {Cell | undefined} */
  get word() {
    const { words } = this.labels.tiers;
    const word = words[indexAt(words, this.wordSeconds)];
    return word && word.start <= this.wordSeconds ? word : undefined;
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

  /** Turn to a speaker, and choose their phoneme at this time. @param {number} speaker @param {number} time */
  selectAt(speaker, time) {
    this.labels.active = speaker;
    const { phones } = this.labels.tiers;
    this.selected = Math.min(indexAt(phones, time), phones.length - 1);
  }

  /** @param {1 | -1} direction */
  selectSpeaker(direction) {
    if (!this.phone) return;
    const { active, speakers } = this.labels;
    const [start, end] = [Math.max(this.phone.start, this.view.start), Math.min(this.phone.end, this.view.end)];
    this.selectAt((active + direction + speakers.length) % speakers.length, (start + end) / 2);
  }

  /** @param {Phone} phone @param {number} speaker */
  doubtsAbout(phone, speaker = this.labels.active) {
    const { name } = this.labels.speakers[speaker];
    return (this.reading?.doubts ?? []).filter(
      ({ start, end, speaker: whose }) =>
        start < phone.end && (end > phone.start || start === phone.start) && (whose === null || whose === name),
    );
  }

  /** @param {Phone} phone @param {number} speaker */
  isDoubtful(phone, speaker = this.labels.active) {
    if (phone.isCorrected) return false;
    // Restored samples are worth a note, but say nothing against a label.
    const isInDoubt = this.doubtsAbout(phone, speaker).some(({ kind }) => kind !== "restored-audio");
    return isInDoubt || this.hasDoubtfulLabel(phone);
  }

  /** @param {Phone} phone */
  hasDoubtfulLabel(phone) {
    return !phone.isCorrected && (phone.certainty ?? 1) < setup.doubtfulCertainty;
  }

  /** @param {Phone} phone */
  hasDoubtfulStart(phone) {
    return !phone.isStartCorrected && (phone.startCertainty ?? 1) < setup.doubtfulCertainty;
  }

  /** Return whether there was one. It goes on to the next speaker, and round at the end. @param {1 | -1} direction */
  selectDoubtful(direction) {
    const places = this.labels.speakers.flatMap(({ phones }, speaker) =>
      phones.map((phone, index) => ({ phone, speaker, index })),
    );
    const here = places.findIndex(({ phone }) => phone === this.phone);
    for (let step = 1; step <= places.length; step++) {
      const { phone, speaker, index } = places[(here + direction * step + places.length) % places.length];
      if (this.isDoubtful(phone, speaker) || this.hasDoubtfulStart(phone)) {
        this.labels.active = speaker;
        this.select(index);
        return true;
      }
    }
    return false;
  }

  /** The tiers that have anything in them. @returns {Row[]} */
  get rows() {
    const { speakers, active } = this.labels;
    const own = speakers.flatMap(({ name, phones, moras, words }, speaker) =>
      Object.entries({ Phones: phones, Moras: moras, Words: words }).map(([kind, cells]) => ({
        kind,
        name,
        speaker,
        cells,
      })),
    );
    const waiting = own.length ? [] : [{ kind: "Phones", name: null, speaker: active, cells: [] }];
    const reference = { kind: "Reference", name: null, speaker: active, cells: this.reference };
    return [...waiting, ...[...own, reference].filter(({ cells }) => cells.length)];
  }

  /** @param {Cell[]} cells */
  inView(cells) {
    return cells.slice(indexAt(cells, this.view.start), indexAt(cells, this.view.end) + 1);
  }
}
