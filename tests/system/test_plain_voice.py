"""Voice that the transcript lacks is labelled, and draws no word onto itself."""

import numpy as np
import pytest
import soundfile

from benchmarks.common.mixing import samples_of
from benchmarks.common.trials import HELD_OUT_MUSIC

SENTENCE = "She had your dark suit in greasy wash water all year."


def aligned(client, samples, text, **options):
    return client.align(samples, text, sample_rate_hz=16000, language="en", **options)


def test_a_filler_that_nobody_wrote_down_is_no_pause_and_says_so(client, corpus):
    call, rate_hz = soundfile.read(corpus / "en-conversations/calls/SNG0072.opus", dtype="float32")
    turn = call[round(52.2 * rate_hz) : round(57.6 * rate_hz), 0]  # with an "um" from 1.7 s to 2.1 s
    reading = aligned(client, turn, "okay great can you give me the address and phone number", explain=True)
    (filler,) = (each for each in reading.phonemes if each.start <= 1.85 < each.end)
    assert filler.phoneme != "pau"
    assert filler.explanation.decisions[0].by == ("voice" if filler.phoneme == "spn" else "network")
    assert not [word for word in reading.words if word.start < 1.85 < word.end]


@pytest.mark.parametrize("sound", [HELD_OUT_MUSIC, "people/laugh-001"])
def test_music_or_a_laugh_after_a_sentence_drags_no_word(client, corpus, sound):
    speech = samples_of(corpus / "en-timit/audio/mcpm0-sa1.flac")
    other = samples_of(corpus / "sounds" / f"{sound}.opus")
    other = other[len(other) // 2 :][:48000] if sound == HELD_OUT_MUSIC else other[:48000]
    alone = aligned(client, speech, SENTENCE)
    followed = aligned(client, np.concatenate([speech, other * speech.std() / other.std()]), SENTENCE)
    assert [word.end for word in followed.words] == pytest.approx([word.end for word in alone.words], abs=0.05)


def test_a_laugh_is_recognised_as_one_noise_and_says_why(client, corpus):
    reading = client.recognize(corpus / "sounds/people/laugh-001.opus", explain=True)
    (laugh,) = (each for each in reading.phonemes if each.phoneme != "pau")
    assert laugh.phoneme == "spn"
    assert laugh.explanation.decisions[0].deciding[0].rule.startswith("vocal-noise-")


def test_a_rough_voice_that_the_network_is_unsure_of_is_still_spelled(client, corpus):
    reading = client.recognize(corpus / "ja-sentences/audio/s20037899.opus")
    assert "spn" not in [each.phoneme for each in reading.phonemes]
