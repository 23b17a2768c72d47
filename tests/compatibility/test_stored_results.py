"""A program that reads a release's JSON finds every key that it knows, with the same type of value."""

import json
from functools import cache

import pytest

from tests.compatibility.releases import RELEASE_34B2E84, RELEASES, SAMPLE_NAME, read_json
from tests.support import run_command

VOCABULARY = RELEASE_34B2E84 / "results/vocabulary.txt"
COMMANDS = {
    "34b2e84": {
        "recognize": ["recognize"],
        "align": ["align", "--text=赤い月 qzx"],
        "words": ["recognize", "--vocabulary", VOCABULARY, "--nbest=3", "--rescore"],
    },
    "76bf76d": {
        "recognize": ["recognize"],
        "measure": ["measure", "--text=赤い月 qzx"],
    },
}
# Which rivals there are, and what told against them, depends on the weights. So their records are compared with those
# of the same form elsewhere in the result.
SAME_FORM = {"/other_rivals/*": "/rival", "/rival/objection": "/evidence/*"}


def typed_paths(value, path=""):
    """Every key in a result with the type of its value, such as ("/phonemes/*/start", "number")."""
    for place, same in SAME_FORM.items():
        path = path.replace(place, same)
    kind = "number" if type(value) in (int, float) else type(value).__name__
    found = {(path, kind)}
    if isinstance(value, list):
        for item in value:
            found |= typed_paths(item, f"{path}/*")
    elif isinstance(value, dict):
        for key, item in value.items():
            found |= typed_paths(item, f"{path}/{key}")
    return found


@pytest.fixture(scope="module")
def result_of(address):
    @cache
    def run(release, name):
        sample = RELEASES[release] / SAMPLE_NAME
        result = run_command(*COMMANDS[release][name], sample, "--format=json", "--explain", "--server", address)
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)

    return run


def stored_result(release, name):
    return read_json(RELEASES[release] / "results" / f"{name}.json")


@pytest.mark.parametrize(("release", "name"), [(release, name) for release in COMMANDS for name in COMMANDS[release]])
def test_every_key_is_still_written(result_of, release, name):
    stored = stored_result(release, name)
    today = result_of(release, name)
    assert typed_paths(stored) - typed_paths(today) == set()
    for key in ("language", "integration", "duration", "format_version"):
        assert today[key] == stored[key]


@pytest.mark.parametrize(("release", "name"), [("34b2e84", "align"), ("76bf76d", "measure")])
def test_the_word_that_was_not_spoken_is_still_left_out(result_of, release, name):
    for result in (stored_result(release, name), result_of(release, name)):
        assert [word["text"] for word in result["words"]] == ["赤い", "月"]
        assert [(doubt["kind"], doubt["text"]) for doubt in result["doubts"]] == [("not-spoken", "qzx")]
