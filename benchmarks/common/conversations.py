"""Conversations put together from TIMIT's sentences, with their transcripts in every timed format."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, cycle, islice
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape

import numpy as np
import soundfile

from signal_server.for_training import SAMPLE_RATE_HZ, Floats, decode_file
from sonayomi import Interval, Utterance
from sonayomi.annotations.manifest import Entry, read_manifest

NAMES = ("ANN", "BEN")
_CROSSTALK = 0.1  # each microphone hears the other speaker 20 dB down
_ROUGHNESS_SECONDS = 0.2


class Conversation(NamedTuple):
    samples: Floats  # frames by channels
    turns: list[Utterance]
    words: list[Interval]  # with the times that people gave them


def words_of(entry: Entry, start_seconds: float, speaker: str) -> Iterator[Interval]:
    for line in (entry.audio.parents[1] / "labels" / f"{entry.id}.wrd").read_text(encoding="utf-8").splitlines():
        first, end, text = line.split()
        start, stop = (start_seconds + int(sample) / SAMPLE_RATE_HZ for sample in (first, end))
        yield Interval(text=text, start=start, end=stop, speaker=speaker)


def sentences_in_turn(corpus: Path, split: str) -> list[Entry]:
    """Two speakers take turns, and then the next two."""
    entries = read_manifest(corpus / "en-timit/manifest.tsv", split=split)
    by_speaker: dict[str, list[Entry]] = {}
    for entry in entries:
        by_speaker.setdefault(entry.speaker, []).append(entry)
    own = [by_speaker[name] for name in sorted(by_speaker)]
    pairs = (zip(one, other, strict=False) for one, other in zip(own[::2], own[1::2], strict=False))
    return [entry for turn_pair in chain(*pairs) for entry in turn_pair]


def conversation(
    entries: Sequence[Entry], *, turns: int, overlap_seconds: float, crosstalk: float = _CROSSTALK
) -> Conversation:
    """Each speaker has a channel. The turns' times are those of the words, made rough."""
    sounds = {entry.id: decode_file(entry.audio.read_bytes()) for entry in entries}
    random = np.random.default_rng(0)
    placed = []
    said = list[Utterance]()
    words = list[Interval]()
    free_from = [0, 0]
    start = 0
    for number, entry in enumerate(islice(cycle(entries), turns)):
        side = number % 2
        sound = sounds[entry.id] / np.abs(sounds[entry.id]).max() / 2
        start = max(start, free_from[side])
        own = list(words_of(entry, start / SAMPLE_RATE_HZ, NAMES[side]))
        early, late = random.uniform(-_ROUGHNESS_SECONDS, _ROUGHNESS_SECONDS, 2).tolist()
        first, last = own[0].start + early, own[-1].end + late
        said.append(Utterance(text=entry.text, start=round(max(0, first), 3), end=round(last, 3), speaker=NAMES[side]))
        placed.append((side, start, sound))
        words += own
        free_from[side] = start + len(sound) + SAMPLE_RATE_HZ // 5
        start += len(sound) - round(overlap_seconds * SAMPLE_RATE_HZ)
    samples = np.zeros((max(free_from), 2), dtype=np.float32)
    for side, start, sound in placed:
        samples[start : start + len(sound)] += np.outer(sound, np.roll([1, crosstalk], side))
    return Conversation(samples, sorted(said, key=lambda turn: turn.start), words)


def _clock(seconds: float, mark: str) -> str:
    return f"{int(seconds // 3600):02}:{int(seconds // 60 % 60):02}:{seconds % 60:06.3f}".replace(".", mark)


def _textgrid(turns: Sequence[Utterance]) -> str:
    end = max(turn.end for turn in turns)
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", 0, end, "<exists>", len(NAMES)]
    for name in NAMES:
        cells = list[object]()
        reached = 0.0
        for turn in (each for each in turns if each.speaker == name):
            cells += [reached, turn.start, '""'] * (turn.start > reached)
            cells += [turn.start, reached := turn.end, '"{}"'.format(turn.text.replace('"', '""'))]
        cells += [reached, end, '""'] * (end > reached)
        lines += ['"IntervalTier"', f'"{name}"', 0, end, len(cells) // 3, *cells]
    return "".join(f"{line}\n" for line in lines)


def _elan(turns: Sequence[Utterance]) -> str:
    times_ms = [round(1000 * seconds) for turn in turns for seconds in (turn.start, turn.end)]
    slots = "".join(f'<TIME_SLOT TIME_SLOT_ID="t{n}" TIME_VALUE="{ms}"/>' for n, ms in enumerate(times_ms))

    def tier(name: str) -> str:
        annotations = "".join(
            f'<ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="a{n}"'
            f' TIME_SLOT_REF1="t{2 * n}" TIME_SLOT_REF2="t{2 * n + 1}">'
            f"<ANNOTATION_VALUE>{escape(turn.text)}</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION>"
            for n, turn in enumerate(turns)
            if turn.speaker == name
        )
        return f'<TIER TIER_ID="{name}" LINGUISTIC_TYPE_REF="default">{annotations}</TIER>'

    body = f'<HEADER TIME_UNITS="milliseconds"/><TIME_ORDER>{slots}</TIME_ORDER>{"".join(map(tier, NAMES))}'
    return f'<?xml version="1.0"?><ANNOTATION_DOCUMENT FORMAT="3.0" VERSION="3.0">{body}</ANNOTATION_DOCUMENT>'


def _srt_cue(number: int, turn: Utterance) -> str:
    return f"{number}\n{_clock(turn.start, ',')} --> {_clock(turn.end, ',')}\n{turn.speaker}: {turn.text}\n"


def _vtt_cue(_number: int, turn: Utterance) -> str:
    return f"{_clock(turn.start, '.')} --> {_clock(turn.end, '.')}\n<v {turn.speaker}>{turn.text}\n"


def _fave_line(_number: int, turn: Utterance) -> str:
    return f"{turn.speaker}\t{turn.speaker}\t{turn.start}\t{turn.end}\t{turn.text}"


def _audacity_line(_number: int, turn: Utterance) -> str:
    return f"{turn.start:.6f}\t{turn.end:.6f}\t{turn.speaker}: {turn.text}"


def _timit_line(_number: int, turn: Utterance) -> str:
    return f"{round(turn.start * 16000)} {round(turn.end * 16000)} {turn.speaker}: {turn.text}"


def _lines(line_of: Callable[[int, Utterance], str], header: str = "") -> Callable[[Sequence[Utterance]], str]:
    def render(turns: Sequence[Utterance]) -> str:
        lines = (line_of(number, turn) for number, turn in enumerate(turns, start=1))
        return header + "".join(f"{line}\n" for line in lines)

    return render


# A format with no place for a speaker has the name before the text.
FORMATS: dict[str, tuple[str, Callable[[Sequence[Utterance]], str]]] = {
    "TextGrid": (".TextGrid", _textgrid),
    "ELAN": (".eaf", _elan),
    "SRT": (".srt", _lines(_srt_cue)),
    "WebVTT": (".vtt", _lines(_vtt_cue, "WEBVTT\n\n")),
    "FAVE": (".txt", _lines(_fave_line)),
    "Audacity": (".txt", _lines(_audacity_line)),
    "TIMIT-style": (".txt", _lines(_timit_line)),
}


def write_conversation(talk: Conversation, form: str, folder: Path) -> tuple[Path, Path]:
    """Return the audio and the transcript."""
    suffix, render = FORMATS[form]
    audio = folder / f"{form}.wav"
    soundfile.write(audio, talk.samples, SAMPLE_RATE_HZ)
    audio.with_suffix(suffix).write_text(render(talk.turns), encoding="utf-8")
    return audio, audio.with_suffix(suffix)
