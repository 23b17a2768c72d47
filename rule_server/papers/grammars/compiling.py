"""From a vocabulary or a JSGF grammar to the signal server's grammar, with every word's pronunciations."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from rule_server.languages.language import SPOKEN_NOISE
from rule_server.languages.pronunciation import (
    MOST_NUMBER_PRONUNCIATIONS,
    MOST_PRONUNCIATIONS,
    Dictionary,
    Phonemes,
    Pronunciation,
    Word,
    held_vowels,
    joined,
    transcript_message,
    word_from,
)
from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.papers.grammars.jsgf import MOST_SYMBOLS, read_jsgf
from rule_server.papers.grammars.vocabulary import read_vocabulary
from sonayomi_wire.errors import InputError
from sonayomi_wire.metrics import COMPILATIONS, stage
from sonayomi_wire.v1.recognizer_pb2 import WordSearch
from sonayomi_wire.v1.signal_pb2 import Grammar

_KEPT = 16
_LONGEST_WORD = 200
_Pronunciations = dict[Phonemes, float]


class Compiled(NamedTuple):
    words: list[str]
    grammar: bytes  # empty for the free phoneme loop


def _pronounced(word: str, written: str, reader: TranscriptReader, dictionary: Dictionary) -> _Pronunciations:
    if len(word) > _LONGEST_WORD or len(written) > 4 * _LONGEST_WORD:
        raise InputError(f"an entry is longer than {_LONGEST_WORD} characters")
    if written:
        ((phonemes,),) = reader.dictionary([(word, written)]).values()
        if SPOKEN_NOISE in phonemes:
            raise InputError(f"{word!r} cannot be looked for, because {SPOKEN_NOISE} does not say how it sounds")
        return dict.fromkeys((phonemes, held_vowels(phonemes, reader.language)), 0.0)
    parts = [part.pronunciations.items() for part in reader.from_words(word, dictionary)]
    has_noise = any(SPOKEN_NOISE in phonemes for part in parts for phonemes, _ in part)
    if not parts or not all(parts) or has_noise:
        raise InputError(
            f"{word!r} has no pronunciation in {reader.language.code}; give it one after a tab, or in a dictionary"
        )
    most = MOST_NUMBER_PRONUNCIATIONS if any(map(str.isdecimal, word)) else MOST_PRONUNCIATIONS
    choices = ([Pronunciation(phonemes, cost=cost) for phonemes, cost in part] for part in parts)
    variants = joined(choices, most)
    return dict(word_from(word, variants).pronunciations)


@lru_cache(_KEPT)
def _compiled(content: bytes, reader: TranscriptReader) -> Compiled:
    search = WordSearch.FromString(content)
    grammar = Grammar()
    dictionary = reader.dictionary((entry.word, entry.pronunciation) for entry in search.dictionary)
    productions = read_jsgf(search.grammar) if search.HasField("grammar") else None
    listed: Iterator[tuple[int, str, str]]
    if productions:
        listed = ((line, word, "") for word, line in productions.word_lines.items())
    else:
        listed = read_vocabulary(search.vocabulary, reader.language)
    entries = list(islice(listed, MOST_SYMBOLS + 1))
    if len(entries) > MOST_SYMBOLS:
        raise InputError(f"the vocabulary is too large: it has over {MOST_SYMBOLS:,} entries")
    if not entries:
        raise InputError("there is no word to look for")
    words: dict[str, _Pronunciations] = {}
    for line, word, written in entries:
        try:
            words[word] = words.get(word, {}) | _pronounced(word, written, reader, dictionary)
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
    grammar.lexicon.CopyFrom(transcript_message([Word(*entry) for entry in words.items()], reader.language))
    numbers = {word: number for number, word in enumerate(words)}
    rules = productions.rules if productions else ()
    for rule, symbols, cost in rules:
        numbered = [numbers[symbol] if isinstance(symbol, str) else -1 - symbol for symbol in symbols]
        grammar.productions.add(rule=rule, symbols=numbered, cost=cost)
    COMPILATIONS.inc()
    return Compiled(list(words), grammar.SerializeToString(deterministic=True))


def compile_search(search: WordSearch, reader: TranscriptReader) -> Compiled:
    if (source := search.WhichOneof("source")) is None:
        return Compiled([], b"")
    key = WordSearch(dictionary=search.dictionary)  # without the decoding, which may change from call to call
    setattr(key, source, getattr(search, source))
    with stage("transcript"):
        return _compiled(key.SerializeToString(), reader)
