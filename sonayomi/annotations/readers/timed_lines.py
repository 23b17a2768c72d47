"""Text whose lines have times: FAVE's, Audacity's, TIMIT's, and label files."""

import csv
import re
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from statistics import median_low

from sonayomi.annotations.readers.records import Cue
from sonayomi.annotations.readers.subtitles import CLOCK_TIME, clock_seconds
from sonayomi.annotations.readers.time_units import HTK_UNITS_A_SECOND, rate_and_duration

_TIME = re.compile(rf"{CLOCK_TIME}|\d{{1,15}}(?:[.,]\d+)?(?:[eE][-+]?\d\d?)?|\.\d+")
_NOT_A_ROW = ("\\\t", "# ", "```")  # Audacity's frequencies, comments and Markdown's fences
_QUOTED_CELL = re.compile(r'(?<=\t)"(?:[^"]|""){1,5000}"(?=\t|$)', re.MULTILINE)
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．：", "0123456789.:")
_LEAST_SAMPLES_IN_A_SENTENCE = 4000
_MOST_SECONDS_A_LETTER = 0.5


def parse_timed_lines(text: str, path: Path, on_problem: Callable[[str], object]) -> list[Cue] | None:
    """The cues with their times as written, or None if this is ordinary text. `on_problem` is told of bad rows."""
    text = _QUOTED_CELL.sub(_on_one_line, _with_tabs(text))
    numbered = enumerate(text.split("\n"), start=1)
    lines = [(number, line) for number, line in numbered if line.strip() and not line.startswith(_NOT_A_ROW)]
    rows = [(number, line, _tabbed_cue(line) or _spaced_cue(line)) for number, line in lines]
    if rows and not rows[0][2] and {"start", "begin", "onset", "tmin", "beg"} & set(_words(rows[0][1])):
        del rows[0]  # the columns' names
    timed = [cue for _, _, cue in rows if cue]
    damaged = [line for _, line, cue in rows if not cue and "\t" in line and _has_a_damaged_time(line)]
    are_most_timed = 2 * len(timed) > len(rows) - len(damaged)
    if text.lstrip().startswith("#!MLF!#") or not are_most_timed or not timed:
        return None
    if path.suffix.lower() != ".lab" and "\t" not in text.strip() and _may_be_spoken_numbers(timed):
        return None
    cues: list[Cue] = []
    is_skipping = False
    for number, line, cue in rows:
        if cue:
            cues.append(cue)
            is_skipping = False
        elif _has_a_damaged_time(line) or ("\t" in line.strip() and cues):
            on_problem(f"{path}:{number}: this line lacks the start and the end that the others have; it is skipped")
            is_skipping = True
        elif cues and not is_skipping and not line.startswith("#"):
            # A long line was wrapped. Before the first cue, it is a title.
            cues[-1] = cues[-1]._replace(text=f"{cues[-1].text}\n{line.strip()}")
    return cues


def _has_a_damaged_time(line: str) -> bool:
    """For a line that is no cue. Without tabs it may be wrapped speech, as in "1.5 million people"."""
    if "\t" in line.strip():
        return any(_TIME.fullmatch(cell.strip()) for cell in line.split("\t"))
    fields = line.split()[:2]
    are_words = any(re.fullmatch(r"[^\W\d]+(['’-]\w+)*\W*", each) and each.lower() != "nan" for each in fields)
    return len(fields) == 2 and any(map(_TIME.fullmatch, fields)) and not are_words


def _with_tabs(text: str) -> str:
    """A spreadsheet may have saved the table with semicolons or commas."""
    lines = text.split("\n")
    for delimiter in ";," if "\t" not in text else "":
        try:
            tabbed = ["\t".join(next(csv.reader([line], delimiter=delimiter), [])) for line in lines]
        except csv.Error:
            continue
        cues = list(filter(None, map(_tabbed_cue, tabbed)))
        if len(cues) > max(1, sum(map(bool, lines)) / 2) and not _may_be_spoken_numbers(cues):
            return "\n".join(tabbed)
    return text


def _on_one_line(cell: re.Match[str]) -> str:
    """A quoted cell may hold tabs and line breaks. If it holds a timed line, it is a quotation in the speech."""
    is_quotation = any(map(_tabbed_cue, cell[0].split("\n")[1:]))
    return cell[0] if is_quotation else " ".join(cell[0].split())


def counts_whole_units(cues: list[Cue]) -> bool:
    return all(cue.start.is_integer() and cue.end.is_integer() for cue in cues)


def in_seconds(cues: list[Cue], audio: Path | None) -> list[Cue]:
    """Whole numbers are seconds, milliseconds, samples or HTK's units: the first that fits the recording."""
    if not counts_whole_units(cues):
        return cues
    rate_hz, duration_seconds = rate_and_duration(audio)
    if duration_seconds:
        least_units = max(cue.end for cue in cues) / (1.1 * duration_seconds + 1)
    else:
        letters = sum(len(cue.text) for cue in cues) or 1
        spoken_units = sum(cue.end - cue.start for cue in cues if cue.text)
        least_units = spoken_units / letters / _MOST_SECONDS_A_LETTER
    units = next((each for each in (1, 1000, rate_hz) if each >= least_units), HTK_UNITS_A_SECOND)
    # One mistyped time must not rescale all the others.
    if units > 1 and median_low(cue.end for cue in cues) <= (duration_seconds or 0):
        units = 1
    return [cue._replace(start=cue.start / units, end=cue.end / units) for cue in cues]


def _words(line: str) -> list[str]:
    return re.findall("[a-z]+", line.lower())


def _with_plain_digits(cell: str) -> str:
    """Only a time is changed: speech keeps its full-width characters."""
    plain = cell.translate(_FULL_WIDTH)
    return plain if _TIME.fullmatch(plain) else cell


def _tabbed_cue(line: str) -> Cue | None:
    """Before the times may stand a speaker, or a code and a speaker. After them, ELAN's export puts the duration."""
    cells = [_unquoted(cell.strip()) for cell in line.split("\t")]
    cells = [_with_plain_digits(cell) for cell in cells if cell]
    is_time = [bool(_TIME.fullmatch(cell)) for cell in cells]
    places = [place for place in range(min(3, len(cells) - 1)) if is_time[place] and is_time[place + 1]]
    if not places:
        return None
    # A speaker's code may be a number, so the times are the last pair, unless that ends in a duration or the text.
    while len(places) > 1 and (_has_duration(cells[places[-2] :]) or not cells[places[-1] + 2 :]):
        places.pop()
    first = places[-1]
    start, end = map(clock_seconds, cells[first : first + 2])
    time_cells = 3 if _has_duration(cells[first:]) else 2
    said = cells[first + time_cells :]
    speaker = " ".join(cells[first - 1].split()) if first else None
    return Cue(start, end, " ".join(said), speaker)


def _has_duration(cells: list[str]) -> bool:
    if len(cells) < 4 or not all(map(_TIME.fullmatch, cells[:3])):
        return False
    start, end, duration = map(clock_seconds, cells[:3])
    return abs(end - start - duration) < 0.002


def _unquoted(cell: str) -> str:
    """A spreadsheet quotes a cell that holds a comma or a quotation mark."""
    is_quoted = len(cell) > 1 and cell[0] == cell[-1] == '"' and '"' not in cell[1:-1].replace('""', "")
    return cell[1:-1].replace('""', '"') if is_quoted else cell


def _spaced_cue(line: str) -> Cue | None:
    match line.split(maxsplit=2):
        case [start, end, *said] if _TIME.fullmatch(start) and _TIME.fullmatch(end):
            return Cue(clock_seconds(start), clock_seconds(end), "".join(said).strip())
    return None


def _may_be_spoken_numbers(cues: list[Cue]) -> bool:
    """Such as "1 2 3 go" or "1990 1995 were good years"."""
    if not any(letter.isalpha() for cue in cues for letter in cue.text):
        return True
    if not counts_whole_units(cues):
        return len(cues) == 1 and cues[0].start >= cues[0].end
    ends_follow_starts = all(cue.start <= cue.end for cue in cues)
    are_in_order = all(earlier.start <= later.start for earlier, later in pairwise(cues))
    if not (ends_follow_starts and are_in_order):
        return True
    is_long = cues[-1].end - cues[0].start >= _LEAST_SAMPLES_IN_A_SENTENCE
    are_several_from_zero = len(cues) > 1 and cues[0].start == 0
    return not (is_long or are_several_from_zero)
