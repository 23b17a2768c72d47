"""The search and the cuts of a long recording, where a person has fixed some edges."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from signal_server.acoustic.interface import FrameScores
from signal_server.acoustic.states import front_state, rear_state, state_count
from signal_server.decoding.alignment.anchors import Heard, find_cuts
from signal_server.decoding.alignment.conditions import conditions_of
from signal_server.decoding.alignment.fixed_edges import FixedEdges, check_fixed_times
from signal_server.decoding.alignment.forced_alignment import ForcedAligner
from signal_server.decoding.alignment.lexicon import Lexicon
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.signal_pb2 import Transcript

UNITS = ["pau", "a", "a:", "k", "s"]
Edge = Transcript.Edge


def word(phonemes, **edges):
    return Transcript.Word(pronunciations=[{"phonemes": phonemes.split()}], is_kept=bool(edges), **edges)


def aligned(words, heard, origin_frame=0):
    """`heard` is like "k=50 a=200", in ms, and so is the result."""
    states = []
    for name, ms in (each.split("=") for each in heard.split()):
        unit = UNITS.index(name)
        states += [front_state(unit)] * (int(ms) // 20) + [rear_state(unit)] * (int(ms) // 20)
    scores = np.where(np.eye(state_count(len(UNITS)))[states], 0.0, -12.0).astype(np.float32)
    bigram = np.full((len(UNITS), len(UNITS)), -np.log(len(UNITS)))
    model = SimpleNamespace(units=UNITS, tables={}, bigram=bigram, acoustic=SimpleNamespace(frame_ms=10))
    lexicon = Lexicon(UNITS, Transcript(words=words), is_for_aligning=True)
    forced = ForcedAligner(model, lexicon, FrameScores(scores, scores), origin_frame=origin_frame)
    path = forced.align(range(len(words)), conditions_of(np.full(len(states), -40.0), (), None))
    return " ".join(f"{each.phoneme}={each.span.end_ms - each.span.start_ms:.0f}" for each in path)


def test_a_fixed_start_holds_against_the_sound():
    words = [word("k a"), word("s a", start=Edge(time_ms=5300))]
    assert aligned(words, "k=60 a=200 s=100 a=200", origin_frame=500) == "k=60 a=240 s=60 a=200"


def test_equal_vowels_are_not_shared_evenly_across_a_fixed_edge():
    assert aligned([word("k a"), word("a", start=Edge(time_ms=140))], "k=60 a=400") == "k=60 a=80 a=320"


def test_a_word_reaches_a_fixed_end_without_leaving_its_sound():
    words = [word("k a s", end=Edge(time_ms=1000, phoneme={"start_ms": 260, "end_ms": 1000}))]
    assert aligned(words, "k=60 a=200 s=100 pau=840") == "k=60 a=200 s=740 pau=200"


def test_a_pause_can_be_forbidden_or_required():
    assert "pau" not in aligned([word("a"), word("s", start=Edge(neighbour=Edge.WORD))], "a=200 pau=100 s=100")
    assert "pau" in aligned([word("a"), word("s", start=Edge(neighbour=Edge.PAUSE))], "a=200 s=100")


def test_a_kept_word_is_not_left_out():
    assert "s=" not in aligned([word("a"), word("s k s k s k s k s k")], "a=600")
    assert "s=" in aligned([word("a"), word("s k s k s k s k s k", start=Edge())], "a=600")


@pytest.mark.parametrize("is_heard", [False, True])
def test_cuts_leave_each_fixed_edge_with_its_word(is_heard):
    """The person's times are 3 s later than where the words are heard, and their words come in pairs."""
    starts = [400 + 100 * number for number in range(100)]
    words = [word("k a s", start=Edge(time_ms=10 * start), continues=bool(start % 200)) for start in starts]
    heard = [Heard(unit, start - 300 + 10 * place, 0) for start in starts for place, unit in enumerate([3, 1, 4])]
    rooms = FixedEdges(words, 0, 10).rooms([3] * len(words))
    cuts = find_cuts(heard if is_heard else [], [[3, 1, 4]] * len(words), frames=10_500, rooms=rooms)
    assert len(cuts) > 3
    for first, end in pairwise(cuts):
        assert first.word % 2 == 0
        assert all(first.frame < start < end.frame for start in starts[first.word : end.word])


@pytest.mark.parametrize("edge", [Edge(time_ms=-1), Edge(time_ms=float("nan")), Edge(phoneme={"end_ms": float("inf")})])
def test_a_fixed_edge_must_be_a_time(edge):
    with pytest.raises(InputError, match="must be a time"):
        check_fixed_times(Transcript(words=[word("a", end=edge)]))
