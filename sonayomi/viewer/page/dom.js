// Elements. Text only ever enters the page as text nodes.

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/** Any form control, by the properties that they share. @param {string} id */
export function control(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/** @param {string} tag @param {string} className @param {(Node | string)[]} children */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
export function drawing(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** @param {number} value @param {number} least @param {number} most */
export function clamp(value, least, most) {
  return Math.max(least, Math.min(most, value));
}

/** @param {unknown} [problem] Nothing clears it. */
export function showError(problem) {
  byId("error").hidden = !problem;
  byId("error").textContent = problem instanceof Error ? problem.message : String(problem ?? "");
}

/** @param {string} text @param {number | null} [share] Of work in progress: null if unknown. */
export function showStatus(text, share) {
  byId("status").textContent = text;
  byId("progress").hidden = share === undefined;
  if (share) byId("progress").setAttribute("value", String(share));
  else byId("progress").removeAttribute("value");
}

/** @type {Setup} */
export const setup = JSON.parse(byId("setup").textContent ?? "");
