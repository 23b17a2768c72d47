// Label files, written in the page so that a page in a file can save too.

/** @param {Tiers} tiers */
export function asLab({ phones }) {
  return phones.map(({ start, end, text }) => `${start.toFixed(4)} ${end.toFixed(4)} ${text}\n`).join("");
}

/** Praat's long format. @param {Tiers} tiers */
export function asTextGrid({ words, moras, phones }) {
  const duration = phones[phones.length - 1].end;
  const filled = Object.entries({ words, moras, phones }).filter(([, cells]) => cells.length);
  const extent = ["xmin = 0", `xmax = ${duration}`];
  const tiers = filled.flatMap(([name, cells], tier) => {
    const intervals = [...cells, { start: duration, end: duration, text: "" }]
      .flatMap((cell, n) => [{ start: n ? cells[n - 1].end : 0, end: cell.start, text: "" }, cell])
      .filter((cell) => cell.start < cell.end);
    const entries = intervals.flatMap(({ start, end, text }, n) => [
      `intervals [${n + 1}]:`,
      ...indented([`xmin = ${start}`, `xmax = ${end}`, `text = "${text.replaceAll('"', '""')}"`]),
    ]);
    const heading = ['class = "IntervalTier"', `name = "${name}"`, ...extent, `intervals: size = ${intervals.length}`];
    return [`item [${tier + 1}]:`].concat(indented(heading.concat(entries)));
  });
  const heading = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", ...extent, "tiers? <exists>"];
  return `${heading.concat(`size = ${filled.length}`, "item []:", indented(tiers)).join("\n")}\n`;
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
