"""How quickly the viewer pans and zooms in a ten-minute recording."""

import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.common.browser import chromium, viewing
from benchmarks.common.page import Bench, table
from signal_server.features.arrays import SAMPLE_RATE_HZ

_STEPS = {
    "Zoom out, from 8 s to the whole": "-" * 11,
    "Zoom in, from the whole to 0.2 s": "+" * 20,
    "Pan at 0.2 s": ["PageDown"] * 30,
    "Zoom out again, to 35 s": "-" * 13,
    "Pan at 35 s": ["PageDown"] * 30,
    "Choose the next doubtful phoneme": "d" * 30,
}
_TIMED_KEY = """async (key) => {
    const started = performance.now();
    document.getElementById("timeline").dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - started;
}"""


def viewer(bench: Bench) -> str:
    entries = bench.entries("ja-sentences") + bench.entries("ja-sentences", "dev")
    samples = np.concatenate([soundfile.read(entry.audio, dtype="int16")[0] for entry in entries])
    with tempfile.TemporaryDirectory() as folder:
        soundfile.write(Path(folder, "long.wav"), samples[: 600 * SAMPLE_RATE_HZ], SAMPLE_RATE_HZ)
        with viewing(folder) as url, chromium() as browser:
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            started = time.perf_counter()
            page.goto(url)
            page.locator("#panel").wait_for(timeout=0)
            opening = ["Open, recognise and explain", f"{time.perf_counter() - started:.0f} s", None]
            times_ms = {name: [page.evaluate(_TIMED_KEY, key) for key in keys] for name, keys in _STEPS.items()}
    rows = ([name, f"{statistics.median(ms):.0f} ms", f"{max(ms):.0f} ms"] for name, ms in times_ms.items())
    return table(["Step", "Median", "Slowest"], [opening, *rows])
