"""Cuts tokens from labelled recordings as the papers did, with no augmentation."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np
import torch

from signal_server.acoustic.model import Model
from signal_server.acoustic.states import PAUSE
from signal_server.features.arrays import Floats
from signal_server.features.filterbank import FRAME_MS
from signal_server.papers.small_networks.networks import Design
from signal_server.papers.small_networks.scanning import network_input, tokens_of
from signal_server.papers.small_networks.tokens import centred_on, placed_by_end
from signal_server.training.examples import Example
from signal_server.training.small_networks.fitting import Tokens
from sonayomi_wire.errors import InputError

# Aikawa and Waibel's table 1: for sub-phonemes and samples, each one's r. A sample's centre is r start + (1 - r) end.
SAMPLING_RATIOS: dict[tuple[int, int], list[tuple[float, ...]]] = {
    (1, 2): [(0.67, 0.33)],
    (2, 1): [(0.67,), (0.33,)],
    (2, 2): [(0.8, 0.6), (0.4, 0.2)],
    (3, 1): [(0.833,), (0.5,), (0.167,)],
}
_SPACING_FRAMES = 1.5  # Komori's figure 10-9
_PAUSE_SAMPLES = 4
# For a unit and its first and end frame: the class, the sub-phoneme and the frames of each token.
Placing = Callable[[str, float, float], list[tuple[int, int, Floats]]]


def consonant_placing(design: Design, outputs: Mapping[str, Sequence[str]], shifts_frames: Sequence[int]) -> Placing:
    """`outputs` names the phonemes that stand for a unit with no output of its own."""
    classes = {name: number for number, name in enumerate(design.phonemes)}

    def place(unit: str, start: float, end: float) -> list[tuple[int, int, Floats]]:
        if (number := classes.get(outputs.get(unit, [unit])[0])) is None:
            return []
        lengths = np.full(len(shifts_frames), end - start) if design.is_duration_normalised else None
        return [(number, 0, frames) for frames in placed_by_end(end + np.array(shifts_frames), design.frames, lengths)]

    return place


def scanner_placing(design: Design, *, samples: int, shifts_frames: Sequence[int]) -> Placing:
    classes = {name: number for number, name in enumerate(design.phonemes)}

    def place(unit: str, start: float, end: float) -> list[tuple[int, int, Floats]]:
        if unit == PAUSE:
            centres = [np.linspace(start, end, _PAUSE_SAMPLES + 2)[1:-1]] * design.sub_phonemes
        elif design.reads_cepstra:
            ratios_by_part = SAMPLING_RATIOS[design.sub_phonemes, samples]
            centres = [end + np.array(ratios) * (start - end) for ratios in ratios_by_part]
        else:
            reach = max(0, int((end - start) / 2 / _SPACING_FRAMES) - 1)
            centres = [(start + end) / 2 + _SPACING_FRAMES * np.arange(-reach, reach + 1)]
        if unit not in classes:
            return []
        placed = []
        for part, points in enumerate(centres):
            shifted = np.add.outer(points - 0.5, shifts_frames).ravel()
            placed += [(classes[unit], part, frames) for frames in centred_on(shifted, design.frames)]
        return placed

    return place


def cut_tokens(examples: Iterable[Example], model: Model, design: Design, place: Placing) -> Tokens:
    tokens = []
    labels = []
    for example in examples:
        placed = []
        for label in example.labels:
            start_frame = 1000 * label.start_seconds / FRAME_MS
            end_frame = 1000 * label.end_seconds / FRAME_MS
            placed += place(label.unit, start_frame, end_frame)
        if placed:
            positions = np.array([frames for _, _, frames in placed])
            tokens.append(tokens_of(design, network_input(design, model, example.samples), positions))
            labels += [(number, part) for number, part, _ in placed]
    if not labels:
        raise InputError("the recordings have none of the network's phonemes")
    return Tokens(torch.cat(tokens), *torch.tensor(labels).T)
