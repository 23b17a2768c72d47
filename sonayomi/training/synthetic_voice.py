"""Japanese sentences read by Open JTalk's voice, whose excitation and smooth spectra no person's speech has."""

from pathlib import Path

import numpy as np
import soxr

from rule_server.for_training import PAUSE, Language, as_units, open_jtalk
from signal_server.for_training import SAMPLE_RATE_HZ, Example, to_pcm
from sonayomi.annotations.manifest import read_manifest
from sonayomi_wire.progress import with_progress

_DEVOICED = str.maketrans("AIUEO", "aiueo")


def synthesised_examples(manifest: Path, language: Language, *, count: int) -> list[Example]:
    """`count` of the manifest's training texts, each at a speed and a pitch of its own."""
    texts = sorted({entry.text for entry in read_manifest(manifest, split="train") if entry.text})
    random = np.random.default_rng(0)
    examples = []
    chosen = random.permutation(len(texts))[:count]
    for number in with_progress(chosen, f"synthesising {manifest.parent.name}", unit="file"):
        text = texts[number]
        samples, rate_hz = open_jtalk().tts(text, speed=random.uniform(0.8, 1.15), half_tone=random.uniform(-6, 2))
        phrases = open_jtalk().g2p(text).translate(_DEVOICED).split(PAUSE)
        words = [[tuple(as_units(phrase.split(), language))] for phrase in phrases if phrase.strip()]
        if words:
            pcm = to_pcm(soxr.resample(samples, rate_hz, SAMPLE_RATE_HZ))
            examples.append(Example(pcm, [], "Open JTalk", f"{manifest} synthesised", words))
    return examples
