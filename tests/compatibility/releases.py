"""Where each release's records are, and what its sample says."""

import json
from pathlib import Path

RELEASE_34B2E84 = Path(__file__).parent / "release_34b2e84"
RELEASE_76BF76D = Path(__file__).parent / "release_76bf76d"
RELEASES = {"34b2e84": RELEASE_34B2E84, "76bf76d": RELEASE_76BF76D}
SAMPLE_NAME = "sample.flac"
SPOKEN = "a k a i ts u k i"  # in every release's sample


def spoken(phonemes):
    return " ".join(each.phoneme.lower() for each in phonemes if each.phoneme != "pau")


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))
