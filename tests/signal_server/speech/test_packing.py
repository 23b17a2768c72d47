"""Speech is packed into Whisper's windows, and no frame of it is lost or heard twice."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from signal_server.speech.packing import cutting_costs, halves, packed, speech_spans

WINDOW_FRAMES = 937


def talk(*lengths):
    """Pauses and speech in turn, in frames."""
    return np.concatenate([np.full(frames, float(number % 2)) for number, frames in enumerate(lengths)])


def pieces_of(probabilities):
    return list(packed(speech_spans(probabilities), cutting_costs(probabilities, 40 * probabilities - 60)))


def frames_of(*pieces):
    return [frame for piece in pieces for span in piece for frame in span]


@settings(max_examples=40)
@given(st.lists(st.integers(1, 30) | st.integers(1, 3500), min_size=1, max_size=12))
def test_each_frame_of_speech_is_in_just_one_piece_and_each_piece_fits_a_window(lengths):
    probabilities = talk(*lengths)
    pieces = pieces_of(probabilities)
    frames = frames_of(*pieces)
    assert frames == sorted(set(frames))
    assert set(np.flatnonzero(probabilities)) <= set(frames)
    assert all(0 < len(frames_of(piece)) <= WINDOW_FRAMES for piece in pieces)


def test_sparse_speech_shares_one_window():
    (piece,) = pieces_of(talk(100, 60, 500, 60, 500, 60, 100))
    assert len(piece) == 3


def test_unbroken_speech_is_cut_in_its_longest_pause_and_not_in_a_closure():
    first, _ = pieces_of(talk(0, 600, 8, 200, 2, 500))
    assert 600 < first[-1].stop < 608


def test_a_piece_is_halved_at_a_pause():
    probabilities = talk(0, 300, 8, 450)
    (piece,) = pieces_of(probabilities)
    first, second = halves(piece, cutting_costs(probabilities, 40 * probabilities))
    assert 300 < first[-1].stop < 308
    assert frames_of(first, second) == frames_of(piece)
