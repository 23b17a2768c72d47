import math
from types import SimpleNamespace

import pytest

from rule_server.languages.loading import load_language
from rule_server.languages.pronunciation import Word
from rule_server.pipeline.align.forced_alignment import AlignedTurn
from rule_server.pipeline.assess.agreement import judge_turns
from rule_server.pipeline.assess.doubts import stray_doubts
from rule_server.pipeline.assess.word_fit import Blur, mismatch_reason
from rule_server.pipeline.phone import Fit, Phone
from rule_server.pipeline.pronounce import Turn
from rule_server.pipeline.stretch import Stretch
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.recognizer_pb2 import Options, Utterance
from sonayomi_wire.v1.signal_pb2 import Opened

# Surprisal, mismatch and length in ms: heard, faint, another sound, squeezed in, and stretched over other sounds.
SOUNDS = {"+": (0.1, 0, 80), ".": (3, 10, 80), "~": (8, 30, 80), "|": (9, 18, 20), "=": (0.1, 90, 250)}


def phones_of(pattern):
    fits = (Fit(math.exp(-surprisal), mismatch, ms) for surprisal, mismatch, ms in map(SOUNDS.get, pattern))
    return [Phone("AH", "vowel", 0.0, 0.1, word=0, is_written=True, fit=fit) for fit in fits]


READ = phones_of("+" * 100)
TALK = phones_of("++." * 40)


def reason(pattern, among, bordering="++"):
    phones = phones_of(pattern)
    return mismatch_reason(phones, phones_of(bordering), Blur.of([*among, *phones]))


@pytest.mark.parametrize("among", [READ, TALK, []])
def test_a_word_with_no_place_is_doubted_whoever_speaks(among):
    assert reason("|||", among) == "/AH AH AH/ not heard"
    assert not reason("+.+", among)


@pytest.mark.parametrize(("pattern", "why"), [("~~++", "/AH AH/ not heard"), ("+=+", "/AH/ covers other sounds")])
def test_single_sounds_are_doubted_only_in_speech_that_is_heard_clearly(pattern, why):
    assert reason(pattern, READ) == why
    assert reason(pattern, []) == why
    assert not reason(pattern, TALK)


def test_a_poorly_heard_word_is_doubted_only_if_sounds_are_left_over_beside_it():
    assert not reason("|.~", TALK, bordering="++")
    assert reason("|.~", TALK, bordering="==")


def test_talk_may_swallow_a_short_word():
    assert reason("|", READ, bordering="=+")
    assert not reason("|", TALK, bordering="=+")


@pytest.mark.parametrize(("among", "phonemes", "doubts"), [(READ, 2, 1), (TALK, 2, 0), (TALK, 3, 1)])
def test_a_scrap_of_unwritten_talk_is_no_doubt(among, phonemes, doubts):
    stray = [Phone("AH", "vowel", 0.0, 0.1) for _ in range(phonemes)]
    assert len(list(stray_doubts(stray, load_language("en"), Blur.of(among)))) == doubts


def refusals(*paths):
    word = Word("a", {("AH",): 0.0})
    turns = [AlignedTurn(Turn(Utterance(), {0: word}), [Stretch(0, Span(), is_last=True, path=path)]) for path in paths]
    judge_turns(SimpleNamespace(options=Options()), turns, Opened(decoded_ms=1e4), load_language("en"), is_timed=True)
    return [bool(each.turn.problem) for each in turns]


def test_less_is_asked_of_a_turn_if_most_of_a_blurred_speakers_fit():
    poor = phones_of("+" * 11 + "|" * 9)
    wrong = phones_of("+||" * 7)
    assert refusals(TALK, TALK, TALK, poor, wrong) == [False, False, False, False, True]
    assert refusals(READ, READ, poor) == [False, False, True]
    assert refusals(TALK, poor, poor) == [False, True, True]
