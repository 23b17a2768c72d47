"""Users' pronouncing dictionaries, as other programs and spreadsheets write them."""

import csv
import os
import re
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

from rule_server.for_clients import Language, dictionary_key, entry_checker, find_language, read_text
from sonayomi.annotations.writing import write_atomically
from sonayomi_wire.errors import InputError

_MOST_LINES_NAMED = 10
_COMMENT_STARTS = ("#", ";;", "//", "```")
_TRAILING_COMMENT = re.compile(r"\s(#|;;|//).*")
_VARIANT_NUMBER = re.compile(r"(?<=.)\(\d+\)$")
_OUTPUT_SYMBOL = re.compile(r"^\[[^\]]*\]\s+(?=\S)")
_NUMBER = re.compile(r"-?\d*[.,]?\d+([eE]-?\d+)?")
_FIRST_CELL = re.compile(r'("[^"]*"|[^,;\s]+( [^,;\s]+){0,3}) ?([,;])')
_HEADINGS = re.compile(r"pronunciations?|pron|phones|phonemes|transcription|reading|ipa|arpabet|読み|よみ|発音", re.I)
_WORD_HEADINGS = re.compile(r"words?|spelling|orthography|単語|表記", re.IGNORECASE)
_FORMULA_STARTS = ("=", "+", "-", "@")
_UNKNOWN_WORDS_HEADING = (
    "# Words that no dictionary had, with guesses. Correct them, and pass this file to --dictionary.\n"
)


def read_dictionary(
    path: str | os.PathLike[str],
    *,
    language: str | Language | None = None,
    on_problem: Callable[[str], object] = warnings.warn,
) -> list[tuple[str, str]]:
    """Read a dictionary of Montreal Forced Aligner, CMU, HTK or Kaldi, or a table. See docs/dictionaries.md.

    Parameters
    ----------
    path
        The file.
    language
        Its code, which helps to tell the encoding. With it, a line that the language cannot read is a bad line too.
    on_problem
        It is told of each bad line, up to ten. They are skipped.

    Returns
    -------
    list
        Pairs of a word and a pronunciation, which starts with its probabilities if the file has any.

    Raises
    ------
    InputError
        If the file cannot be read, or has bad lines and no good one.

    Examples
    --------
    >>> client.align("talk.wav", text, language="en", dictionary=read_dictionary("lab.dict", language="en"))
    """
    text = read_text(Path(path), language=language.code if isinstance(language, Language) else language)
    if isinstance(language, str):
        language = find_language(language)
    problem_with = entry_checker(language) if language else lambda word, pronunciation: None
    entries: list[tuple[str, str]] = []
    problems: list[str] = []
    headings: list[str] = []
    for number, line in enumerate(text.split("\n"), start=1):
        if not line.strip(" \t,;\u3000\u00a0") or line.lstrip().startswith(_COMMENT_STARTS):
            continue
        word, cells = _cells(line)
        row = [word, *cells]
        if not headings and len(entries) <= 1 and _is_heading(row):
            headings = row
            # What stands above the columns' names is a title.
            entries = []
            problems = []
            continue
        if headings:
            word, cells = _by_headings(row, headings)
        pronunciation = _pronunciation([cell for cell in cells if cell])
        if problem := problem_with(word, pronunciation) if pronunciation else f"{word[:40]!r} has no pronunciation":
            problems.append(f"{path}:{number}: {problem}")
        else:
            entries.append((word, pronunciation))
    if problems and not entries:
        raise InputError(f"{problems[0]}; no line of the dictionary can be used")
    for problem in problems[:_MOST_LINES_NAMED]:
        on_problem(f"{problem}; the line is skipped")
    if len(problems) > _MOST_LINES_NAMED:
        on_problem(f"{path}: {len(problems) - _MOST_LINES_NAMED} more bad lines are skipped")
    return entries


def _is_heading(row: list[str]) -> bool:
    """The word "reading" may start an entry, so a first cell needs another heading beside it."""
    names_words = any(map(_WORD_HEADINGS.fullmatch, row))
    return any(map(_HEADINGS.fullmatch, row if names_words else row[1:]))


def _by_headings(row: list[str], headings: list[str]) -> tuple[str, list[str]]:
    """The word, and the cells of its pronunciation. Under the last heading, each phone may have a cell."""
    word_column = next((place for place, name in enumerate(headings) if _WORD_HEADINGS.fullmatch(name)), 0)
    first = next(place for place, name in enumerate(headings) if _HEADINGS.fullmatch(name))
    sounds = row[first : first + 1] if any(headings[first + 1 :]) else row[first:]
    return row[word_column] if word_column < len(row) else "", sounds


def _cells(line: str) -> tuple[str, list[str]]:
    """The word, and the cells after it."""
    line = _TRAILING_COMMENT.sub("", line.strip())
    if "\t" in line:
        cells = line.split("\t")
    elif (first := _FIRST_CELL.match(line)) and not _is_spaced_entry(line):
        try:
            cells = next(csv.reader([line], delimiter=first[3], skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:
        cells = line.split(maxsplit=1)
    word, *rest = [_unquoted(cell.strip()) for cell in cells] or [""]
    if word.startswith("'") and word[1:].startswith(_FORMULA_STARTS):
        word = word[1:]
    word = word.removeprefix("\\")  # HTK's escape, as in \'em
    return _VARIANT_NUMBER.sub("", word), rest


def _is_spaced_entry(line: str) -> bool:
    """Whether the comma is part of a number, as in `1,000 W AH N ...` and `word 0,5 W ER D`."""
    return bool(re.match(r"(\S+ )?\d+,\d+(,\d+)* [^,;]*$", line))


def _unquoted(cell: str) -> str:
    is_quoted = len(cell) > 1 and cell[0] == cell[-1] == '"'
    return cell[1:-1].replace('""', '"') if is_quoted else cell


def _pronunciation(cells: list[str]) -> str:
    """Phones may have a cell each. If one cell has several, or is in kana, those after it are notes."""
    if len(cells) > 1 and cells[0].startswith("[") and cells[0].endswith("]"):
        cells = cells[1:]
    first = next((place for place, cell in enumerate(cells) if not _NUMBER.fullmatch(cell)), None)
    if first is None:
        return ""
    numbers = [cell.replace(",", ".") for cell in cells[:first]]
    sounds = cells[first:]
    if " " in sounds[0] or re.match("[ぁ-ヿ]", sounds[0]):
        sounds = sounds[:1]
    fields = _OUTPUT_SYMBOL.sub("", " ".join([*numbers, *sounds])).split()
    return "" if all(map(_NUMBER.fullmatch, fields)) else " ".join(fields)


def add_unknown_words(path: Path, guesses: Iterable[tuple[str, str]]) -> int:
    """Add the words that the file lacks, and return how many. The lines that it has stay, corrections and all."""
    text = read_text(path) if path.exists() else _UNKNOWN_WORDS_HEADING
    lines = (line.strip().removeprefix("# ") for line in text.removeprefix(_UNKNOWN_WORDS_HEADING).split("\n"))
    listed = {dictionary_key(_cells(line)[0]) for line in lines if line}
    added = {}
    for word, pronunciation in sorted(guesses):
        word = " ".join(word.split())
        if (key := dictionary_key(word)) not in listed:
            listed.add(key)
            added[word] = pronunciation
    if added:
        kept = text if text.endswith("\n") or not text else f"{text}\n"
        write_atomically(path, kept + "".join(_line(*entry) for entry in added.items()))
    return len(added)


def _line(word: str, pronunciation: str) -> str:
    """A word with no guess is a comment until someone gives it one. A spreadsheet must not run a word."""
    cell = f"'{word}" if word.startswith(_FORMULA_STARTS) else word
    return f"{cell}\t{pronunciation}\n" if pronunciation else f"# {cell}\t\n"
