// The chosen phoneme in words: what decided it, and behind that the rules, their curves, the network and the rivals.
import { byId, control, drawing, element, setup } from "./dom.js";
import { numbered } from "./marks.js";

/** @typedef {import("./scene.js").Scene} Scene */

/** @param {Scene} scene @param {() => void} redraw */
export function showPanel(scene, redraw) {
  const { phone, reading } = scene;
  byId("panel").hidden = !phone;
  if (!phone || !reading) return;
  const { why } = phone;
  const { name, channel, words } = scene.labels.speakers[scene.labels.active];
  control("label").value = phone.text;
  control("word").value = scene.word?.text ?? "";
  control("remove-word").disabled = !scene.word;
  byId("wording").hidden = !words.length && !scene.labels.saved[scene.labels.active].words.length;
  byId("channel").textContent = channel ? `Channel ${channel}` : "";
  byId("summary").textContent =
    `${name ? `${name}, ` : ""}${phone.text}: ${phone.start.toFixed(4)} to ${phone.end.toFixed(4)} s\n` +
    certaintyText(scene, phone);
  const heard =
    phone.heard && !phone.isCorrected ? `Heard ${phone.heard === "pau" ? "nothing" : phone.heard} instead` : "";
  byId("doubts").replaceChildren(
    element("p", "heard", heard),
    ...scene.doubtsAbout(phone).map((doubt) => element("p", "note", doubt.text)),
  );
  showMeasures(phone);
  byId("whole").hidden = !why;
  if (!why) {
    // A pause may have no record of its own, but its start is the end of the phoneme before.
    const edge = scene.labels.tiers.phones[scene.selected - 1]?.why?.decisions.find(({ subject }) => subject === "end");
    byId("decisions").replaceChildren(edge ? decision("start", edge.text) : element("p", "note", scene.unexplained));
    return;
  }

  /** @param {HTMLElement} node @param {Evidence} evidence */
  function highlighting(node, evidence) {
    const set = (/** @type {Evidence | null} */ value) => () => {
      scene.highlighted = value;
      redraw();
    };
    if (evidence.mark) Object.assign(node, { tabIndex: 0, onmouseenter: set(evidence), onfocus: set(evidence) });
    return Object.assign(node, { onmouseleave: set(null), onblur: set(null) });
  }

  const marked = numbered(why);
  byId("decisions").replaceChildren(
    ...why.decisions.map(({ subject, text, grounds }) => {
      const badges = grounds
        .map((index) => why.evidence[index])
        .filter((evidence) => evidence.mark)
        .map((evidence) => {
          const made = badge(evidence, marked.indexOf(evidence) + 1);
          made.title = reading.rules[evidence.rule];
          return highlighting(made, evidence);
        });
      return decision(subject, ...badges, text);
    }),
  );
  byId("contest").replaceChildren(
    element("h2", "", "Support, from −1 to +1"),
    bar("Rules", (1 + why.ruleFactor) / 2, signed(why.ruleFactor)),
    bar("TDNN", (1 + why.networkFactor) / 2, signed(why.networkFactor)),
    element("h2", "", "TDNN activations"),
    ...why.network.map(({ phoneme, value }) => bar(phoneme, value, value.toFixed(2))),
    element("h2", "", why.rivals.length ? "Rivals that lost" : "No rival"),
    ...why.rivals.flatMap(({ phoneme, certainty, rule, objection }, index) => [
      bar(phoneme, certainty, certainty.toFixed(2)),
      ...(rule === why.rivals[index + 1]?.rule && !objection ? [] : [element("p", "note", reading.rules[rule])]),
      ...(objection
        ? [highlighting(element("p", "note", `Against it: ${reading.rules[objection.rule]}`), objection)]
        : []),
    ]),
  );
  const idle = why.idleRules.length ? `Counted for nothing: ${why.idleRules.join(", ")}` : "";
  const measuredFirst = why.evidence.toSorted((one, other) => Number(!one.text) - Number(!other.text));
  byId("evidence").replaceChildren(
    ...measuredFirst.map((evidence) => highlighting(card(evidence, marked.indexOf(evidence) + 1, reading), evidence)),
    element("p", "note", idle),
  );
}

/** @param {Phone} phone */
function showMeasures({ measures = [], isCorrected }) {
  /** @param {string} className @param {string} name @param {string} text */
  const entry = (className, name, text) => element("div", className, element("dt", "", name), element("dd", "", text));
  byId("measures").replaceChildren(
    ...(isCorrected && measures.length ? [entry("flagged", "All", "were measured before your correction")] : []),
    ...measures.flatMap(({ name, flag }) => (flag ? [entry("flagged", name, flag)] : [])),
    ...measures.map(({ name, value, flag }) => entry("", name, (value ?? "none") + (flag && value ? "?" : ""))),
  );
}

/** @param {string} subject @param {(Node | string)[]} words */
function decision(subject, ...words) {
  return element("div", "decision", element("h3", "", subject), element("p", "", ...words));
}

/** @param {Scene} scene @param {Phone} phone */
function certaintyText(scene, phone) {
  if (phone.isCorrected) return "Corrected by you";
  const doubtful = (/** @type {boolean} */ isDoubtful) => (isDoubtful ? " (doubtful)" : "");
  const { certainty, startCertainty } = phone;
  const parts = [
    certainty !== null && `label ${certainty.toFixed(2)}${doubtful(scene.isDoubtful(phone))}`,
    startCertainty !== null && `start ${startCertainty.toFixed(2)}${doubtful(scene.hasDoubtfulStart(phone))}`,
  ].filter(Boolean);
  return parts.length ? `Certainty: ${parts.join(", ")}` : "";
}

/** @param {Evidence} evidence @param {number} number */
function badge(evidence, number) {
  const made = element("b", "number", String(number));
  made.style.setProperty("--colour", setup.colours[evidence.role]);
  return made;
}

/** @param {number} factor */
function signed(factor) {
  return `${factor < -0.005 ? "−" : "+"}${Math.abs(factor).toFixed(2)}`;
}

/** @param {string} name @param {number} share @param {string} figure */
function bar(name, share, figure) {
  const track = element("span", "");
  track.style.setProperty("--share", `${100 * share}%`);
  return element("div", "bar", element("b", "", name), track, figure);
}

/** @param {Evidence} evidence @param {number} number @param {Reading} reading */
function card(evidence, number, reading) {
  const heading = element("h3", "", number ? badge(evidence, number) : "", reading.headings[evidence.role]);
  const words = element(
    "div",
    "",
    heading,
    element("p", "", reading.rules[evidence.rule]),
    element("p", "note", evidence.text ?? ""),
  );
  const points = reading.memberships[evidence.membership ?? ""];
  const made = element("article", "", words, points ? curve(points, evidence) : "");
  made.title = evidence.rule;
  made.style.setProperty("--colour", setup.colours[evidence.role]);
  return made;
}

/** The membership function, with a dot at the measured value. @param {[number, number][]} points @param {Evidence} evidence */
function curve(points, { value = 0, unit = "", factor = 0, membership = "" }) {
  const [first, last] = [points[0], points[points.length - 1]];
  const [least, most] = [Math.min(first[0], value), Math.max(last[0], value)];
  const margin = (most - least || 1) / 8;
  const x = (/** @type {number} */ at) => 2 + (88 * (at - least + margin)) / (most - least + 2 * margin);
  const y = (/** @type {number} */ certainty) => 35 - 21 * certainty;
  const path = [[least - margin, first[1]], ...points, [most + margin, last[1]]];
  // A boundary's factor also counts how near it lies to the network's, so the dot is put on the curve itself.
  const after = path.findIndex(([at]) => at > value);
  const [[x0, y0], [x1, y1]] = [path[after - 1], path[after]];
  const short = (/** @type {number} */ number) => String(Number(number.toPrecision(2)));
  return drawing(
    "svg",
    {
      width: 92,
      height: 68,
      role: "img",
      "aria-label": `The membership function ${membership} gives ${signed(factor)}`,
    },
    drawing("line", { x1: 2, x2: 90, y1: y(0), y2: y(0) }),
    drawing("polyline", { points: path.map(([at, certainty]) => `${x(at)},${y(certainty)}`).join(" ") }),
    drawing("circle", { cx: x(value), cy: y(y0 + ((value - x0) * (y1 - y0)) / (x1 - x0)), r: 4.5 }),
    drawing("text", { x: 90, y: 9, "text-anchor": "end", "font-weight": 700, "font-size": 11 }, signed(factor)),
    drawing("text", { x: 2, y: 66 }, short(least)),
    drawing("text", { x: 90, y: 66, "text-anchor": "end" }, `${short(most)} ${unit}`),
  );
}
