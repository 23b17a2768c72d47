// The canvas: a ruler, the waveform, the spectrogram and the tiers on one time axis.
import { byId, clamp, setup } from "./dom.js";
import { drawMarks } from "./marks.js";
import { drawMeasures, drawTone } from "./measures.js";

/** @typedef {import("./scene.js").Scene} Scene */

export const canvas = /** @type {HTMLCanvasElement} */ (byId("timeline"));
const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
const [LEFT, RIGHT, RULER, WAVE, TIER] = [76, 16, 22, 58, 30];
const [LEAST_HEIGHT, LEAST_ABOVE_TIERS] = [320, 200];
const [INK, FAINT, SELECTED] = ["#1c2330", "#566070", "#0072b2"];
const SMALL_FONT = "11px system-ui, sans-serif";

/** Where things are, in CSS pixels. @param {Scene} scene */
export function layoutOf(scene) {
  const [width, top] = [Math.max(1, canvas.clientWidth - LEFT - RIGHT), RULER + WAVE];
  const bottom = canvas.clientHeight - TIER * scene.rows.length - 1;
  const secondsAPixel = scene.width / width;
  return {
    width,
    top,
    bottom,
    secondsAPixel,
    x: (/** @type {number} */ seconds) => LEFT + (seconds - scene.view.start) / secondsAPixel,
    y: (/** @type {number} */ hertz) => bottom - (hertz / 8000) * (bottom - top),
    time: (/** @type {number} */ x) => scene.view.start + (x - LEFT) * secondsAPixel,
    row: (/** @type {number} */ y) => clamp(Math.floor((y - bottom) / TIER), 0, scene.rows.length - 1),
  };
}

/** @typedef {ReturnType<typeof layoutOf>} Layout */

export function showsMeasures() {
  return byId("show-measures").getAttribute("aria-pressed") === "true";
}

/** @param {Scene} scene */
export function drawTimeline(scene) {
  canvas.style.minHeight = `${Math.max(LEAST_HEIGHT, LEAST_ABOVE_TIERS + TIER * scene.rows.length)}px`;
  const layout = layoutOf(scene);
  const { width, top, bottom } = layout;
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  Object.assign(canvas.dataset, { ...scene.view, left: LEFT, width, phonesY: bottom + TIER / 2 });
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.textBaseline = "middle";
  drawAxes(scene, layout);
  pen.beginPath();
  pen.rect(LEFT, RULER, width, canvas.clientHeight);
  pen.clip();

  pen.drawImage(
    scene.spectrogram.picture(scene.view, Math.min(1600, Math.round(width))),
    LEFT,
    top,
    width,
    bottom - top,
  );
  if (scene.phone) fill(`${SELECTED}22`, layout, scene.phone, RULER, WAVE);
  pen.fillStyle = INK;
  for (let x = LEFT; x < LEFT + width; x++) {
    const [lowest, highest] = scene.sound.extremes(layout.time(x), layout.time(x + 1));
    pen.fillRect(x, RULER + (WAVE / 2) * (1 - highest), 1, Math.max(0.7, (WAVE / 2) * (highest - lowest)));
  }
  scene.rows.forEach(({ cells, speaker }, row) => {
    drawTier(scene, layout, scene.inView(cells), row, speaker);
  });
  if (showsMeasures()) drawMeasures(pen, scene, layout);
  drawAskedBoundary(scene, layout);
  const { cursor } = scene.sound;
  if (cursor !== null) line("#d55e00", 2, `M ${layout.x(cursor)} ${RULER} V ${canvas.clientHeight}`);
  if (!scene.phone?.why || scene.width > 20) return;
  pen.beginPath();
  pen.rect(LEFT, top - 2, width, bottom - top + 2);
  pen.clip();
  drawMarks(pen, scene.phone.why, scene.highlighted, layout);
}

/** Two pointers, which leave the spectrogram between them clear. @param {Scene} scene @param {Layout} layout */
function drawAskedBoundary({ askedBoundary, labels }, layout) {
  const phone = askedBoundary && labels.descendantOf(askedBoundary);
  if (!phone) return;
  const x = layout.x(phone.start);
  pen.fillStyle = setup.doubtfulBoundaryColour;
  pen.fill(new Path2D(`M ${x} ${RULER + 12} l -8 -12 h 16 Z M ${x} ${layout.bottom - 12} l -8 12 h 16 Z`));
  line(setup.doubtfulBoundaryColour, 1, `M ${x} ${RULER} V ${layout.bottom}`);
}

/** @param {Scene} scene @param {Layout} layout */
function drawAxes(scene, layout) {
  Object.assign(pen, { font: SMALL_FONT, fillStyle: FAINT, textAlign: "center" });
  const rough = 70 * layout.secondsAPixel;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((multiple) => multiple * decade >= rough) ?? 10);
  for (let tick = Math.ceil(scene.view.start / step); tick * step <= scene.view.end; tick++) {
    const x = layout.x(tick * step);
    pen.fillText(`${(tick * step).toFixed(Math.max(0, -Math.floor(Math.log10(step) + 1e-9)))} s`, x, 10);
    line(FAINT, 1, `M ${x} ${RULER - 4} v 4`);
  }
  pen.textAlign = "right";
  for (let hertz = 1000; hertz <= 8000; hertz += 1000) {
    pen.fillText(`${hertz / 1000} kHz`, LEFT - 8, layout.y(hertz));
    line(FAINT, 1, `M ${LEFT - 4} ${layout.y(hertz)} h 4`);
  }
  scene.rows.forEach(({ kind, name, speaker }, row) => {
    const middle = layout.bottom + TIER * (row + 0.5);
    Object.assign(pen, { font: SMALL_FONT, fillStyle: FAINT });
    pen.fillText(kind, LEFT - 8, name ? middle + 6 : middle);
    if (!name) return;
    Object.assign(pen, { font: `bold ${SMALL_FONT}`, fillStyle: speaker === scene.labels.active ? SELECTED : INK });
    pen.fillText(name.length > 14 ? `${name.slice(0, 7)}…${name.slice(-6)}` : name, LEFT - 8, middle - 6, LEFT - 10);
  });
  for (const y of [RULER, layout.top, ...scene.rows.map((_, row) => layout.bottom + TIER * row)]) {
    line("#aab1bd", 1, `M ${LEFT} ${y - 0.5} h ${layout.width}`);
  }
}

/**
 * @param {Scene} scene
 * @param {Layout} layout
 * @param {(Mora | Phone)[]} cells
 * @param {number} row
 * @param {number} speaker
 */
function drawTier(scene, layout, cells, row, speaker) {
  const y = layout.bottom + TIER * row;
  const isRoomy = cells.length < layout.width / 6;
  pen.textAlign = "center";
  for (const cell of cells) {
    const [left, right] = [cell.start, cell.end].map((time) =>
      clamp(layout.x(time), LEFT - 2, LEFT + layout.width + 2),
    );
    const phone = "certainty" in cell ? cell : null;
    const isDoubtful = phone && scene.isDoubtful(phone, speaker);
    if (phone && scene.hasDoubtfulLabel(phone)) fill(setup.doubtColour, layout, cell, y, TIER);
    if (phone?.isCorrected) fill("#d6ecf8", layout, cell, y, TIER);
    if (!isRoomy) continue;
    line(INK, 1, `M ${left} ${y} v ${TIER} M ${right} ${y} v ${TIER}`);
    if (phone && speaker === scene.labels.active) line(`${INK}99`, 1, `M ${left} ${RULER} V ${y}`, [3, 3]);
    if ("tone" in cell && showsMeasures()) drawTone(pen, cell, left, right, y, TIER);
    const text = cell.text + (isDoubtful ? "?" : "");
    pen.fillStyle = INK;
    pen.font = `${right - left < 10 * text.length ? 11 : 16}px system-ui, sans-serif`;
    if (pen.measureText(text).width < 2 * (right - left))
      pen.fillText(text, (left + right) / 2, y + TIER / 2 + 1, right - left - 1);
    if (cell === scene.phone) line(SELECTED, 3, `M ${left} ${y + 1} H ${right} v ${TIER - 3} H ${left} Z`);
    if (phone && scene.hasDoubtfulStart(phone))
      line(setup.doubtfulBoundaryColour, 4, `M ${layout.x(cell.start)} ${y} v ${TIER}`);
  }
}

/** @param {string} colour @param {Layout} layout @param {Span} span @param {number} y @param {number} height */
function fill(colour, layout, { start, end }, y, height) {
  pen.fillStyle = colour;
  pen.fillRect(layout.x(start), y, Math.max(1, (end - start) / layout.secondsAPixel), height);
}

/** @param {string} colour @param {number} width @param {string} path @param {number[]} dashes */
function line(colour, width, path, dashes = []) {
  pen.setLineDash(dashes);
  Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke(new Path2D(path));
  pen.setLineDash([]);
}
