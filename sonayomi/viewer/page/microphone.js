// Recording from the microphone.
import { byId, showError } from "./dom.js";

/** @param {(file: File) => void} onRecorded */
export function connectMicrophone(onRecorded) {
  const button = byId("record");
  let takes = 0;

  async function record() {
    // What a browser does for calls would smear the very edges that are to be read.
    const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
    const stream = await navigator.mediaDevices.getUserMedia({ audio });
    const recorder = new MediaRecorder(stream, { audioBitsPerSecond: 256000 });
    recorder.ondataavailable = ({ data }) => {
      for (const track of stream.getTracks()) track.stop();
      Object.assign(button, { textContent: "Record", onclick: start });
      onRecorded(new File([data], `recording-${++takes}`));
    };
    recorder.start();
    Object.assign(button, { textContent: "● Stop recording", onclick: () => recorder.stop() });
  }

  function start() {
    button.onclick = null;
    record().catch((error) => {
      button.onclick = start;
      showError(`The microphone cannot be used: ${error.message}`);
    });
  }

  button.onclick = start;
}
