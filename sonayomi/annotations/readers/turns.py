"""From cues and tiers' entries to utterances: who speaks in each, and which belong together."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from sonayomi.annotations.readers.records import Cue
from sonayomi.transcript import Utterance

_NEW_VOICE = re.compile(r"(?:>>+|[-‐–—](?!\d))\s*")
_NAME = re.compile(r"\[?([^\W\d_][\w.'’ #-]{0,30}?)\]? ?(?::(?:\s+|$)|：\s*)")
_MOST_WORDS_IN_A_NAME = 3
_LONGEST_WORD_SECONDS = 1.0
_PAUSE_BETWEEN_UTTERANCES_SECONDS = 0.5
_LONG_UTTERANCE_SECONDS = 30.0
_PAUSE_IN_LONG_UTTERANCE_SECONDS = 0.15


def with_speakers(cues: Sequence[Cue], *, is_ipa: bool = False) -> list[Cue]:
    """Read `NAME:` and dialogue dashes. A name holds until the next name or dash. Voices of one cue share its times."""
    # In IPA a colon may be a length mark, and only a name has a capital.
    names = {name for name in _names(cues) if not is_ipa or name[0].isupper()}
    found: list[Cue] = []
    speaker = None
    for cue in cues:
        lines_by_speaker: dict[str | None, list[str]] = {}
        for line in cue.text.split("\n"):
            is_new_voice, name, said = _parts(line)
            if name in names and not cue.speaker:
                speaker = name
            else:
                said = _NEW_VOICE.sub("", line.strip(), count=1) if is_new_voice else line
                speaker = None if is_new_voice else speaker
            lines_by_speaker.setdefault(cue.speaker or speaker, []).append(said)
        for who, lines in lines_by_speaker.items():
            if text := " ".join(" ".join(lines).split()):
                found.append(Cue(cue.start, cue.end, text, who))
    return found


def _parts(line: str) -> tuple[bool, str | None, str]:
    """Whether the line starts with a dash, what may be a name, and the rest."""
    line = line.strip()
    if dash := _NEW_VOICE.match(line):
        line = line[dash.end() :]
    prefix = _NAME.match(line)
    return (bool(dash), prefix[1], line[prefix.end() :]) if prefix else (bool(dash), None, line)


def _names(cues: Sequence[Cue]) -> set[str]:
    """`Remember:` is speech. A name is in capitals, is numbered, recurs, or stands where most cues have one."""
    prefixes = (_parts(line)[1] for cue in cues for line in cue.text.split("\n"))
    counts = Counter(name for name in prefixes if name and _is_shaped_like_a_name(name))
    most_have_one = counts.total() > max(1, len(cues) / 2)
    names = set()
    for name, count in counts.items():
        is_numbered = name[-1].isdecimal()
        recurs = count > max(1, len(cues) / 50)
        if most_have_one or name.isupper() or is_numbered or recurs:
            names.add(name)
    return names


def _is_shaped_like_a_name(name: str) -> bool:
    words = name.split()
    return len(words) <= _MOST_WORDS_IN_A_NAME and (len(words) == 1 or not words[-1].islower())


def are_single_items(entries: Sequence[tuple[float, float, str]]) -> bool:
    """Whether these are words or phones one by one. Length tells, for a script without spaces."""
    single = sum(len(text.split()) == 1 for _, _, text in entries)
    return single > 0.9 * len(entries) and median(end - start for start, end, _ in entries) < _LONGEST_WORD_SECONDS


def joined(items: Sequence[Utterance]) -> list[Utterance]:
    """One speaker's words or phones as utterances, which part where the speaker pauses."""
    runs: list[list[Utterance]] = []
    for item in items:
        if runs and _continues(runs[-1], item):
            runs[-1].append(item)
        else:
            runs.append([item])
    utterances = []
    for run in runs:
        text = " ".join(item.text for item in run)
        utterances.append(replace(run[0], end=run[-1].end, text=text))
    return utterances


def _continues(run: list[Utterance], item: Utterance) -> bool:
    is_long = run[-1].end - run[0].start > _LONG_UTTERANCE_SECONDS
    pause_seconds = item.start - run[-1].end
    return pause_seconds < (_PAUSE_IN_LONG_UTTERANCE_SECONDS if is_long else _PAUSE_BETWEEN_UTTERANCES_SECONDS)
