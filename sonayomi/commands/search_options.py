"""The options of a word search, which `recognize` and `evaluate` share."""

import argparse
import io
import wave
from pathlib import Path
from typing import Any

from sonayomi.commands.common import UsageError, as_usage_error, dictionary_of, language_of
from sonayomi.corpus.jobs import AnyClient
from sonayomi.word_search import WordSearch
from sonayomi_wire.errors import InputError
from sonayomi_wire.search_options import CODEBOOK_SIZES, DECODERS

_NAMES = "vocabulary grammar decoder nbest connected rescore sub_phonemes path_type window codebook_size hard_vq"


def _path_type(text: str) -> int:
    return int(text.removesuffix("-1"))


def add_search_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("recognising words")
    source = group.add_mutually_exclusive_group()
    source.add_argument("--vocabulary", type=Path, metavar="FILE", help="on each line: word, or word<TAB>pronunciation")
    source.add_argument("--grammar", type=Path, metavar="FILE", help="in JSGF")
    group.add_argument("--dictionary", type=Path, metavar="FILE", help="your own words: word<TAB>pronunciation")
    group.add_argument("--decoder", choices=DECODERS, help="default: lr. hmm also works with no words")
    group.add_argument("--nbest", type=int, metavar="N", help="how many hypotheses to give (default: 1)")
    flag: dict[str, Any] = {"action": "store_true", "default": None}
    group.add_argument("--connected", **flag, help="any number of the vocabulary's words in a row")
    group.add_argument("--rescore", **flag, help="rank the hypotheses again by their phonetic features")
    group.add_argument("--sub-phonemes", type=int, choices=(1, 2, 3), help="dtw: in a phoneme")
    group.add_argument("--path-type", type=_path_type, metavar="M-1", help="dtw: 1-1 to 4-1 (default: 2-1)")
    group.add_argument("--window", type=int, metavar="W", help="dtw: the adjustment window in sub-phonemes; 0 is none")
    group.add_argument("--codebook-size", type=int, choices=CODEBOOK_SIZES, help="hmm (default: 256)")
    group.add_argument("--hard-vq", **flag, help="hmm: one code a frame, instead of fuzzy shares")


def search_of(arguments: argparse.Namespace) -> WordSearch | None:
    given = {name: value for name in _NAMES.split() if (value := getattr(arguments, name)) is not None}
    with as_usage_error():
        if arguments.dictionary:
            given["dictionary"] = dictionary_of(arguments)
        return WordSearch(**given, language=language_of(arguments.language, arguments.model)) if given else None


def _silent_wav() -> bytes:
    """A tenth of a second."""
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setnchannels(1)
        file.setsampwidth(2)
        file.setframerate(16000)
        file.writeframes(bytes(3200))
    return content.getvalue()


def compile_ahead(client: AnyClient, arguments: argparse.Namespace, search: WordSearch | None, language: str) -> None:
    """Search a moment of silence, so that a mistake is told once and with its file, before any recording is read."""
    if search is None:
        return
    try:
        chosen = {"integration": arguments.integration, "acoustic_model": arguments.acoustic_model}
        client.recognize(_silent_wav(), language=language, search=search, **chosen)
    except InputError as error:
        path = arguments.vocabulary or arguments.grammar
        problem = str(error)
        if problem.startswith("line "):
            raise UsageError(f"{path}:{problem.removeprefix('line ')}") from error
        is_about_file = problem.startswith(("the grammar", "the vocabulary", "there is no word"))
        raise UsageError(f"{path}: {problem}" if is_about_file else problem) from error
