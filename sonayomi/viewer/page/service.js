// Requests to the viewer's own server.

/** @param {string} path @param {AbortSignal} signal @param {BodyInit} [body] */
export async function request(path, signal, body) {
  const response = await fetch(path, { method: body === undefined ? "GET" : "POST", body, signal }).catch((error) => {
    throw signal.aborted ? error : new Error("The viewer's server does not answer. Is `sonayomi view` still running?");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** The sound of each channel that a speaker has. @param {string} path @param {Speaker[]} speakers @param {AbortSignal} signal */
export async function requestChannels(path, speakers, signal) {
  /** @type {Map<number, ArrayBuffer>} */
  const wavs = new Map();
  for (const { channel } of speakers) {
    if (!channel || wavs.has(channel)) continue;
    wavs.set(channel, await (await request(`${path}/${channel}`, signal)).arrayBuffer());
  }
  return wavs;
}

/**
 * @param {string} path
 * @param {{ language?: string, text?: string, timed?: boolean }} options
 * @param {AbortSignal} signal
 * @param {(share: number) => void} onProgress
 * @returns {Promise<Reading>}
 */
export async function requestReading(path, options, signal, onProgress) {
  const response = await request(path, signal, JSON.stringify(options));
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let piece = await reader?.read(); piece && !piece.done; piece = await reader?.read()) {
    const lines = piece.value.split("\n");
    lines[0] = pending + lines[0];
    pending = lines.pop() ?? "";
    for (const message of lines.map((line) => JSON.parse(line))) {
      if (message.reading) return message.reading;
      if (message.error) throw new Error(message.error);
      onProgress(message.progress);
    }
  }
  throw new Error("the reading broke off before its end");
}
