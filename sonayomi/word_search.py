"""What to look for when recognising words, and how."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from rule_server.for_clients import read_text
from sonayomi_wire.errors import InputError
from sonayomi_wire.search_options import check_decoding
from sonayomi_wire.v1 import recognizer_pb2
from sonayomi_wire.v1.decoding_pb2 import Decoding


@dataclass(frozen=True, kw_only=True)
class WordSearch:
    """The words to look for, and how. Files are read once, here, so keep one for many recordings.

    Attributes
    ----------
    vocabulary
        A file, or words, or pairs of a word and its pronunciation.
    grammar
        A JSGF file, or its text. It cannot go with `vocabulary` or `connected`.
    dictionary
        Your own words with their pronunciations.
    decoder
        "lr", "dtw" or "hmm". docs/words.md compares them.
    nbest
        The most hypotheses to return, up to 100.
    connected
        Take any number of the vocabulary's words in a row, not just one.
    rescore
        Rank the hypotheses again by their phonetic features.
    sub_phonemes
        For "dtw": the parts of a phoneme, from 1 to 3. The default is the network's own number.
    path_type
        For "dtw": the m of path type m-1, from 1 to 4. The default is 2.
    window
        For "dtw" on single words: the adjustment window's half width in sub-phonemes, or 0 for none. The
        default is 3 phonemes.
    codebook_size
        For "hmm": 64, 128 or 256, which is the default.
    hard_vq
        For "hmm": give each frame only its nearest code, instead of shares in six.
    language
        Its code, which helps to tell the encoding of a file that is not Unicode.

    Examples
    --------
    >>> client.recognize("answer.wav", language="en", search=WordSearch(vocabulary=["yes", "no"])).hypotheses[0].text
    """

    vocabulary: str | os.PathLike[str] | Iterable[str | tuple[str, str]] | None = None
    grammar: str | os.PathLike[str] | None = None
    dictionary: Mapping[str, str] | Iterable[tuple[str, str]] = ()
    decoder: str = "lr"
    nbest: int = 1
    connected: bool = False
    rescore: bool = False
    sub_phonemes: int | None = None
    path_type: int | None = None
    window: int | None = None
    codebook_size: int | None = None
    hard_vq: bool = False
    language: str | None = None
    content: bytes = field(init=False, repr=False)  # the message, as the recogniser takes it

    def __post_init__(self) -> None:
        if self.grammar is not None and (self.vocabulary is not None or self.connected):
            raise InputError("a grammar cannot go with a vocabulary, or with connected")
        message = recognizer_pb2.WordSearch(decoding=self._decoding())
        if self.vocabulary is not None:
            message.vocabulary = _vocabulary_text(self.vocabulary, self.language)
        elif self.grammar is not None:
            message.grammar = _grammar_text(self.grammar, self.language)
        entries = self.dictionary.items() if isinstance(self.dictionary, Mapping) else self.dictionary
        for word, pronunciation in entries:
            message.dictionary.add(word=word, pronunciation=pronunciation)
        check_decoding(message.decoding, has_words=message.WhichOneof("source") is not None)
        object.__setattr__(self, "content", message.SerializeToString())

    def _decoding(self) -> Decoding:
        choices = {name: getattr(self, name) for name in Decoding.DESCRIPTOR.fields_by_name}
        for name, value in choices.items():
            least = 0 if name == "window" else 1
            if type(value) is int and not least <= value < 1 << 31:
                raise InputError(f"{name.replace('_', '-')} cannot be {value}")
        return Decoding(**choices)


def _vocabulary_text(vocabulary: str | os.PathLike[str] | Iterable[str | tuple[str, str]], language: str | None) -> str:
    if isinstance(vocabulary, str | os.PathLike):
        return read_text(Path(vocabulary), language=language)
    entries = vocabulary.items() if isinstance(vocabulary, Mapping) else vocabulary
    lines = []
    for entry in entries:
        word, pronunciation = (entry, "") if isinstance(entry, str) else entry
        lines.append(f'"{_on_one_line(word)}"\t{_on_one_line(pronunciation)}\t\n')
    return "".join(lines)


def _on_one_line(text: str) -> str:
    return " ".join(text.split())


def _grammar_text(grammar: str | os.PathLike[str], language: str | None) -> str:
    is_text = isinstance(grammar, str) and "=" in grammar and "<" in grammar
    return str(grammar) if is_text else read_text(Path(grammar), language=language)
