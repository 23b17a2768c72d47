"""Measures the finding of speakers on one channel, given the words, and rewrites its table on the transcribing page."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle, groupby, pairwise
from pathlib import Path

import numpy as np
from scipy import signal
from scipy.optimize import linear_sum_assignment

from benchmarks.common.conversations import words_of
from benchmarks.common.mixing import at_level, samples_of, within_full_scale
from benchmarks.common.page import argument_parser, replace_table, table
from benchmarks.transcribing import recordings
from benchmarks.transcribing.recordings import Said
from signal_server.features.arrays import Integers
from signal_server.for_training import SAMPLE_RATE_HZ
from signal_server.speech.speakers import find_speakers
from signal_server.speech.speakers_voices import SpokenWord, VoiceCollector, Voices
from sonayomi import Client, Interval, read_transcript
from sonayomi.annotations.manifest import read_manifest

_PIECE_SECONDS = 0.3
_LEVEL_DB = -26.0
_LONGEST_TURN_WORDS = 8
_GAP_SECONDS = (-0.3, 0.5)
_TELEPHONE_HZ = (300, 3400)


def same_sex_readers(corpus: Path, split: str = "test") -> Iterator[Said]:
    """TIMIT's women, and then its men. Their sentences are cut between words into short turns, which may overlap."""
    entries = sorted(read_manifest(corpus / "en-timit/manifest.tsv", split=split), key=lambda entry: entry.speaker)
    random = np.random.default_rng(0)
    for sex, own in groupby(entries, key=lambda entry: entry.speaker[0]):
        turns: dict[str, list[tuple[Path, list[Interval]]]] = {}
        for entry in own:
            words = list(words_of(entry, 0, entry.speaker))
            while words:
                count = int(random.integers(1, _LONGEST_TURN_WORDS + 1))
                turns.setdefault(entry.speaker, []).append((entry.audio, words[:count]))
                words = words[count:]
        yield _in_turn(f"timit-{sex}", [turn for pair in zip(*turns.values(), strict=False) for turn in pair], random)


def _in_turn(name: str, turns: Sequence[tuple[Path, list[Interval]]], random: np.random.Generator) -> Said:
    placed = []
    said = list[Interval]()
    start = SAMPLE_RATE_HZ // 2
    free_from = [0, 0]
    for side, (audio, words) in zip(cycle((0, 1)), turns):
        first, end = (round(SAMPLE_RATE_HZ * seconds) for seconds in (words[0].start, words[-1].end))
        start = max(start, free_from[side])
        placed.append((start, at_level(samples_of(audio), _LEVEL_DB)[first:end]))
        shift = (start - first) / SAMPLE_RATE_HZ
        said += (replace(word, start=word.start + shift, end=word.end + shift) for word in words)
        free_from[side] = start + end - first
        start = free_from[side] + round(SAMPLE_RATE_HZ * random.uniform(*_GAP_SECONDS))
    samples = np.zeros(max(free_from) + SAMPLE_RATE_HZ // 2, dtype=np.float32)
    for start, sound in placed:
        samples[start : start + len(sound)] += sound
    return Said(name, within_full_scale(samples), sorted(said, key=lambda word: word.start), speakers=2)


def by_telephone(said: Said) -> Said:
    band = signal.butter(4, _TELEPHONE_HZ, "bandpass", fs=SAMPLE_RATE_HZ, output="sos")
    return said._replace(samples=signal.sosfilt(band, said.samples).astype(np.float32))


def meetings(corpus: Path) -> Iterator[Said]:
    """Those with several speakers. They have no text, so pieces of the turns stand for words, but for overlaps."""
    for audio in sorted((corpus / "en-conversations/meetings").glob("*.opus")):
        samples = samples_of(audio)
        rows = csv.DictReader(audio.with_suffix(".turns.tsv").read_text(encoding="utf-8").splitlines(), delimiter="\t")
        turns = [Interval(text="", start=float(r["start"]), end=float(r["end"]), speaker=r["speaker"]) for r in rows]
        pieces = [piece for turn in turns for piece in _pieces(turn, len(samples) / SAMPLE_RATE_HZ)]
        alone = [each for each in pieces if sum(t.start < (each.start + each.end) / 2 < t.end for t in turns) == 1]
        if (speakers := len({piece.speaker for piece in alone})) > 1:
            yield Said(audio.stem, samples, sorted(alone, key=lambda piece: piece.start), speakers=speakers)


def _pieces(turn: Interval, duration_seconds: float) -> list[Interval]:
    end = min(turn.end, duration_seconds)
    edges = np.linspace(turn.start, end, 1 + max(1, round((end - turn.start) / _PIECE_SECONDS))).tolist()
    return [replace(turn, start=first, end=last) for first, last in pairwise(edges)]


def aligned_talks(client: Client, corpus: Path, folder: str) -> Iterator[Said]:
    """Their transcripts are aligned on each speaker's own channel, and then the channels are mixed."""
    for audio in sorted((corpus / "en-conversations" / folder).glob("*.opus")):
        transcript = read_transcript(audio.with_suffix(".txt"), language="en")
        words = client.align(audio, transcript, language="en", integration="network-only").words
        speakers = len({word.speaker for word in words})
        yield Said(audio.stem, samples_of(audio), sorted(words, key=lambda word: word.start), speakers=speakers)


def voices_of(said: Said) -> Voices:
    collector = VoiceCollector()
    collector.add([SpokenWord(word.start, word.end) for word in said.words], lambda first, end: said.samples[first:end])
    return collector.voices()


def _with_right_speaker(said: Said, found: Integers) -> int:
    table = np.zeros((found.max() + 1, said.speakers or 1))
    np.add.at(table, (found, np.unique([word.speaker or "" for word in said.words], return_inverse=True)[1]), 1)
    return int(table[linear_sum_assignment(table, maximize=True)].sum())


def _figures(talks: Sequence[Said]) -> list[object]:
    given = estimated = counted = 0
    for said in talks:
        voices = voices_of(said)
        found = find_speakers(voices)
        given += _with_right_speaker(said, find_speakers(voices, said.speakers or 1))
        estimated += _with_right_speaker(said, found)
        counted += len(set(found)) == said.speakers
    words = sum(len(said.words) for said in talks)
    return [words, f"{100 * given / words:.1f}", f"{100 * estimated / words:.1f}", f"{counted} of {len(talks)}"]


def who_spoke(client: Client, corpus: Path) -> str:
    readers = list(same_sex_readers(corpus))
    all_meetings = list(meetings(corpus))
    sets = {
        "`calls`, mixed": list(aligned_talks(client, corpus, "calls")),
        "Two readers of one sex": readers,
        "The same, in the telephone band": list(map(by_telephone, readers)),
        "`meetings` of two": [said for said in all_meetings if said.speakers == 2],
        "`meetings` of three or four": [said for said in all_meetings if said.speakers != 2],
        "One speaker of `en-timit`": list(recordings.timit(corpus)),
    }
    header = ["", "Words", "Right with `--speakers`, %", "Right without, %", "Number estimated rightly"]
    return table(header, [[title, *_figures(talks)] for title, talks in sets.items()])


def main() -> None:
    arguments = argument_parser(__doc__).parse_args()
    with Client() as client:
        text = who_spoke(client, arguments.corpus.resolve())
    print(text)
    replace_table(arguments.docs, who_spoke.__name__, text)


if __name__ == "__main__":
    main()
