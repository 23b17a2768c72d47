// A recording's samples, their outline, and playing them.

export const RATE_HZ = 16000;
const HEADER_BYTES = 44;
const BLOCK = 256;

/** @type {AudioContext | undefined} */
let context;
/** One thing plays at a time, whichever channel it is from. @type {{ node: AudioBufferSourceNode, zero: number } | null} */
let playing = null;

export class Sound {
  /** @param {ArrayBuffer} wav One channel of 16 bits at RATE_HZ. */
  constructor(wav) {
    this.wav = wav;
    this.samples = new Int16Array(wav, HEADER_BYTES);
    this.duration = this.samples.length / RATE_HZ;
    // Each block's extremes, so that drawing costs the same at any zoom.
    this.blocks = new Int16Array(2 * Math.ceil(this.samples.length / BLOCK));
    for (let block = 0; 2 * block < this.blocks.length; block++) {
      this.blocks.set(extremesOf(this.samples, block * BLOCK, (block + 1) * BLOCK), 2 * block);
    }
  }

  get playing() {
    return playing;
  }

  /** The lowest and highest sample, from -1 to 1. @param {number} start @param {number} end */
  extremes(start, end) {
    const [first, last] = [Math.floor(start * RATE_HZ), Math.ceil(end * RATE_HZ) + 1];
    const found =
      last - first < 2 * BLOCK
        ? extremesOf(this.samples, first, last)
        : extremesOf(this.blocks, 2 * Math.floor(first / BLOCK), 2 * Math.ceil(last / BLOCK));
    return found.map((value) => value / 32768);
  }

  /** @param {Span} span @param {() => void} onEnd */
  play({ start, end }, onEnd) {
    this.stop();
    const part = this.samples.subarray(Math.round(start * RATE_HZ), Math.round(end * RATE_HZ));
    if (!part.length) return;
    context ??= new AudioContext();
    const buffer = new AudioBuffer({ length: part.length, sampleRate: RATE_HZ });
    const channel = buffer.getChannelData(0);
    // Two milliseconds of fading keep a cut edge from sounding like a stop's burst.
    for (let n = 0; n < part.length; n++) channel[n] = (part[n] / 32768) * Math.min(1, n / 32, (part.length - n) / 32);
    const node = new AudioBufferSourceNode(context, { buffer });
    node.connect(context.destination);
    node.onended = () => {
      if (playing?.node === node) playing = null;
      onEnd();
    };
    node.start();
    playing = { node, zero: context.currentTime - start };
  }

  stop() {
    playing?.node.stop();
    playing = null;
  }

  get cursor() {
    return this.playing && context ? context.currentTime - this.playing.zero : null;
  }
}

/** @param {Int16Array} values @param {number} first @param {number} end */
function extremesOf(values, first, end) {
  let [lowest, highest] = [values[first] ?? 0, values[first] ?? 0];
  for (let index = first; index < Math.min(end, values.length); index++) {
    if (values[index] < lowest) lowest = values[index];
    if (values[index] > highest) highest = values[index];
  }
  return [lowest, highest];
}
