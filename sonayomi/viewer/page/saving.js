// Label files, written in the page so that a page in a file can save too.

/** @param {Speaker[]} speakers */
export function asLab(speakers) {
  const lines = speakers.flatMap(({ name, phones }) => {
    const whose = name === null ? "" : ` ${name.replaceAll(" ", "_") || "unnamed"}`;
    return phones.map(({ start, end, text }) => `${start.toFixed(4)} ${end.toFixed(4)} ${text}${whose}\n`);
  });
  return lines.join("");
}

/** Praat's long format. @param {Speaker[]} speakers @param {Tier[]} kept */
export function asTextGrid(speakers, kept) {
  const kinds = /** @type {const} */ (["words", "moras", "phones"]);
  const ours = speakers.flatMap((speaker) =>
    kinds.map((kind) => ({ name: speaker.tierNames[kind], cells: speaker[kind], hasPoints: false })),
  );
  const tiers = [...kept, ...ours.filter(({ cells }) => cells.length)];
  const duration = Math.max(...tiers.map(({ cells }) => cells.at(-1)?.end ?? 0));
  const first = Math.min(0, ...tiers.map(({ cells }) => cells[0]?.start ?? 0)); // a transcript may begin earlier
  const extent = [`xmin = ${first}`, `xmax = ${duration}`];
  const items = tiers.flatMap(({ name, cells, hasPoints }, index) => {
    const heading = [`class = "${hasPoints ? "TextTier" : "IntervalTier"}"`, `name = ${quoted(name)}`, ...extent];
    const entries = hasPoints ? pointLines(cells) : intervalLines(cells, first, duration);
    return [`item [${index + 1}]:`].concat(indented(heading.concat(entries)));
  });
  const heading = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", ...extent, "tiers? <exists>"];
  return `${heading.concat(`size = ${tiers.length}`, "item []:", indented(items)).join("\n")}\n`;
}

/** Praat wants the gaps too. @param {Cell[]} cells @param {number} first @param {number} duration */
function intervalLines(cells, first, duration) {
  const intervals = [...cells, { start: duration, end: duration, text: "" }]
    .flatMap((cell, n) => [{ start: n ? cells[n - 1].end : first, end: cell.start, text: "" }, cell])
    .filter((cell) => cell.start < cell.end);
  const entries = intervals.flatMap(({ start, end, text }, n) => [
    `intervals [${n + 1}]:`,
    ...indented([`xmin = ${start}`, `xmax = ${end}`, `text = ${quoted(text)}`]),
  ]);
  return [`intervals: size = ${intervals.length}`].concat(entries);
}

/** @param {Cell[]} cells */
function pointLines(cells) {
  const entries = cells.flatMap(({ start, text }, n) => [
    `points [${n + 1}]:`,
    ...indented([`number = ${start}`, `mark = ${quoted(text)}`]),
  ]);
  return [`points: size = ${cells.length}`].concat(entries);
}

/** @param {string} text */
function quoted(text) {
  return `"${text.replaceAll('"', '""')}"`;
}

/** @param {string[]} lines */
function indented(lines) {
  return lines.map((line) => `    ${line}`);
}

/** @param {string} recording @param {string} extension @param {BlobPart} content */
export function download(recording, extension, content) {
  const link = document.createElement("a");
  link.download = recording.replace(/^.*[\\/]|\.\w+$/g, "") + extension;
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
