"""Drives the viewer in headless Chromium. As a command, it takes the README's picture."""

import argparse
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.common.watching import COMMAND

_SAMPLE = Path(__file__).parents[2] / "samples/synthetic-akai-tsuki.flac"
_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--use-fake-device-for-media-stream",
    "--use-fake-ui-for-media-stream",
]


def find_chromium() -> str | None:
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium(*flags: str) -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=[*_FLAGS, *flags])


@contextmanager
def viewing(*arguments: object) -> Iterator[str]:
    """Run `sonayomi view`, and yield its address."""
    command = [*COMMAND, "view", "--no-browser", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            yield process.stdout.readline().split()[2]
        finally:
            process.terminate()


def after_drawing(page: Page) -> None:
    page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    with viewing(_SAMPLE) as url, chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 920})
        page.goto(url)
        page.locator("#panel").wait_for()
        for key in (*["ArrowRight"] * 4, "+"):
            page.keyboard.press(key)
        page.locator("#timeline").blur()
        after_drawing(page)
        page.screenshot(path=parser.parse_args().picture)


if __name__ == "__main__":
    main()
