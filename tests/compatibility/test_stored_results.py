"""A program that reads the release's JSON finds every key that it knows, with the same type of value."""

import json

import pytest

from tests.compatibility.releases import RELEASE_34B2E84, SAMPLE_NAME
from tests.support import run_command

SAMPLE = RELEASE_34B2E84 / SAMPLE_NAME
RESULTS = RELEASE_34B2E84 / "results"
COMMANDS = {
    "recognize": ["recognize"],
    "align": ["align", "--text=赤い月 qzx"],
    "words": ["recognize", "--vocabulary", RESULTS / "vocabulary.txt", "--nbest=3", "--rescore"],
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


@pytest.mark.parametrize("name", COMMANDS)
def test_every_key_is_still_written(address, name):
    stored = json.loads((RESULTS / f"{name}.json").read_text(encoding="utf-8"))
    result = run_command(*COMMANDS[name], SAMPLE, "--format=json", "--explain", "--server", address)
    assert result.returncode == 0, result.stderr
    today = json.loads(result.stdout)
    assert typed_paths(stored) - typed_paths(today) == set()
    for key in ("language", "integration", "duration", "format_version"):
        assert today[key] == stored[key]
