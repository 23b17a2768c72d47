// The wide-band spectrogram of what is in view: one transform for each column, so a long recording costs no more.
import { RATE_HZ } from "./sound.js";

const SIZE = 256;
const BINS = SIZE / 2;
const WINDOW = Float32Array.from({ length: 80 }, (_, n) => Math.sin((Math.PI * (n + 0.5)) / 80) ** 2); // 5 ms
const RANGE_DB = 60;
const MOST_FRAMES_A_COLUMN = 3;
const COSINES = Float32Array.from({ length: BINS }, (_, n) => Math.cos((2 * Math.PI * n) / SIZE));
const SINES = Float32Array.from({ length: BINS }, (_, n) => -Math.sin((2 * Math.PI * n) / SIZE));
const REVERSED = Uint8Array.from(WINDOW, (_, n) =>
  Number.parseInt([...n.toString(2).padStart(8, "0")].reverse().join(""), 2),
);
const real = new Float32Array(SIZE);
const imaginary = new Float32Array(SIZE);

/** Add one frame's power. @param {Int16Array} samples @param {number} centre @param {Float32Array} power */
function addFrame(samples, centre, power) {
  real.fill(0);
  imaginary.fill(0);
  for (let n = 0, at = centre - WINDOW.length / 2; n < WINDOW.length; n++, at++) {
    if (at > 0 && at < samples.length) real[REVERSED[n]] = (samples[at] - 0.97 * samples[at - 1]) * WINDOW[n];
  }
  for (let half = 1; half < SIZE; half *= 2) {
    for (let n = 0; n < half; n++) {
      const cosine = COSINES[(n * BINS) / half];
      const sine = SINES[(n * BINS) / half];
      for (let low = n, high = n + half; high < SIZE; low += 2 * half, high += 2 * half) {
        const x = real[high] * cosine - imaginary[high] * sine;
        const y = real[high] * sine + imaginary[high] * cosine;
        real[high] = real[low] - x;
        imaginary[high] = imaginary[low] - y;
        real[low] += x;
        imaginary[low] += y;
      }
    }
  }
  for (let bin = 0; bin < BINS; bin++) power[bin] += real[bin] * real[bin] + imaginary[bin] * imaginary[bin];
}

export class Spectrogram {
  /** @param {Int16Array} samples */
  constructor(samples) {
    this.samples = samples;
    this.canvas = document.createElement("canvas");
    this.drawn = "";
    // One scale of grey for the whole recording, so that scrolling does not change it.
    const peaks = Array.from({ length: 2000 }, (_, n) => {
      const power = new Float32Array(BINS);
      addFrame(samples, Math.floor((n * samples.length) / 2000), power);
      return Math.max(1e6, ...power);
    });
    this.blackDb = 10 * Math.log10(peaks.sort((a, b) => b - a)[10]) + 4;
  }

  /** @param {Span} view @param {number} columns */
  picture({ start, end }, columns) {
    if (this.drawn === `${start} ${end} ${columns}`) return this.canvas;
    this.drawn = `${start} ${end} ${columns}`;
    const image = new ImageData(columns, BINS);
    const step = ((end - start) * RATE_HZ) / columns;
    const frames = Math.min(MOST_FRAMES_A_COLUMN, Math.ceil(step / 32));
    const power = new Float32Array(BINS);
    for (let column = 0; column < columns; column++) {
      power.fill(1e-9);
      for (let frame = 0; frame < frames; frame++) {
        addFrame(this.samples, Math.round(start * RATE_HZ + (column + (frame + 0.5) / frames) * step), power);
      }
      for (let bin = 0; bin < BINS; bin++) {
        const darkness = Math.max(0, 1 + (10 * Math.log10(power[bin] / frames) - this.blackDb) / RANGE_DB);
        image.data[4 * ((BINS - 1 - bin) * columns + column) + 3] = 255 * darkness * Math.sqrt(darkness);
      }
    }
    Object.assign(this.canvas, { width: columns, height: BINS });
    this.canvas.getContext("2d")?.putImageData(image, 0, 0);
    return this.canvas;
  }
}
