// What happened to the files under review. Unlike an error, it stays until it is dismissed.
import { byId, element } from "./dom.js";
import { request } from "./service.js";

const WATCH_MS = 2000;

/** @param {string[]} notices */
export function showNotices(notices) {
  for (const text of notices) {
    const button = element("button", "", "Dismiss");
    const notice = element("p", "", element("span", "", text), button);
    button.onclick = () => notice.remove();
    byId("notices").append(notice);
  }
}

/** Asking also has the server mend any TextGrid that Praat saved an older copy over. */
export async function fetchNotices() {
  try {
    showNotices(await (await request("/notices", new AbortController().signal, "{}")).json());
  } catch {
    // The next thing that the user asks for says that the server is gone.
  }
}

export async function watchFiles() {
  await fetchNotices();
  setTimeout(watchFiles, WATCH_MS);
}
