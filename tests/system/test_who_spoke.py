"""Two people on one channel, from the recording to their tiers."""

import numpy as np

from benchmarks.common.conversations import conversation
from sonayomi.annotations.manifest import read_manifest


def test_two_men_whose_channels_hold_the_same_mixture_get_a_tier_each(client, corpus):
    entries = read_manifest(corpus / "en-timit/manifest.tsv", split="dev")
    sides = ([entry for entry in entries if entry.speaker == name] for name in ("mcpm0", "mbgt0"))
    talk = conversation([entry for pair in zip(*sides, strict=True) for entry in pair], turns=8, overlap_seconds=0.1)
    mixture = talk.samples.mean(axis=1)
    reading = client.transcribe(
        np.stack([mixture, mixture], axis=1), sample_rate_hz=16000, language="en", speakers=2, speech_model="tiny"
    )

    def said_by(word):
        return min(talk.words, key=lambda true: abs(true.start - word.start)).speaker

    names = {"speaker1": "ANN", "speaker2": "BEN"}
    assert [speaker.name for speaker in reading.speakers] == list(names)
    assert len(reading.words) > 0.8 * len(talk.words)
    assert np.mean([names[word.speaker] == said_by(word) for word in reading.words]) >= 0.9
