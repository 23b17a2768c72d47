"""Between whole messages and the pieces in which streams carry them."""

import heapq
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol, TypeVar

from sonayomi_wire.connecting import PIECE_BYTES
from sonayomi_wire.v1.audio_pb2 import Audio, SampleFormat, Upload
from sonayomi_wire.v1.recognizer_pb2 import Hypothesis, Reading


class _HasScore(Protocol):
    @property
    def score(self) -> float: ...


Scored = TypeVar("Scored", bound=_HasScore)


def as_upload(audio: Audio) -> tuple[Upload, bytes]:
    if audio.WhichOneof("form") != "samples":
        content, form = audio.file_content, None
    else:
        content = audio.samples.float32
        form = SampleFormat(rate_hz=audio.samples.rate_hz, channels=audio.samples.channels)
    return Upload(samples=form, channel=audio.channel, total_bytes=len(content)), content


def in_pieces(content: bytes | memoryview) -> Iterator[bytes]:
    return (bytes(content[first : first + PIECE_BYTES]) for first in range(0, len(content), PIECE_BYTES))


def best_combinations(lists: Iterable[Sequence[Scored]]) -> list[tuple[Scored, ...]]:
    """The best ways to take one hypothesis from each part that has any, and as many as the longest list has."""
    filled = [each for each in lists if each]
    ways: list[tuple[float, tuple[Scored, ...]]] = [(0.0, ())] if filled else []
    for hypotheses in filled:
        longer = ((total + each.score, (*way, each)) for total, way in ways for each in hypotheses)
        ways = heapq.nlargest(max(map(len, filled)), longer, key=lambda way: way[0])
    return [way for _, way in ways]


def joined(parts: Iterable[Reading]) -> Reading:
    whole, spelling, firings, hypotheses = Reading(), [], Counter[str](), list[Sequence[Hypothesis]]()
    for part in parts:
        whole.MergeFrom(part)
        spelling.append(part.spelling)
        firings.update(dict(part.rule_firings))
        hypotheses.append(part.hypotheses)
    whole.spelling = "".join(spelling)
    whole.rule_firings.update(firings)
    if sum(map(bool, hypotheses)) > 1:
        whole.ClearField("hypotheses")
        for way in best_combinations(hypotheses):
            text, words = " ".join(each.text for each in way), [word for each in way for word in each.words]
            features = [feature for each in way for feature in each.features]
            whole.hypotheses.add(features=features, text=text, score=sum(each.score for each in way), words=words)
    return whole
