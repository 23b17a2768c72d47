"""Whatever the text, each reader gives a result that can be searched for, or an InputError."""

import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rule_server.languages.pronunciation import transcript_message
from rule_server.papers.grammars.compiling import compile_search
from sonayomi import InputError
from sonayomi_wire.v1.recognizer_pb2 import WordSearch
from sonayomi_wire.v1.signal_pb2 import Grammar
from tests.rule_server.languages.test_transcripts import ENGLISH, JAPANESE

PIECES = [
    *"0123456789.,:;/-−'\"!?$¥%#&*+|=()[]{}<>《》 \t\n\r\0\\ーっんは空月日〇々、。．１٣²½ﷺİßˈːæʃaAxk\u0301\u200b",
    *("the", "th-", "May ", "1st", "000", "12:30", "1,000", "XIV", "million", "そら", "東京", "(F ", "<ruby>", "<rt>"),
    *("&#0;", "&#1;", "#!MLF!#\n", "0 100 ", "sil", "sp", "spn", "pau", "AE1 ", "K ", "a ", "N ", "a-k+i", "1e999 "),
]
TEXTS = st.lists(st.sampled_from(PIECES) | st.characters(codec="utf-8"), max_size=12).map("".join)
EXPANSIONS = st.recursive(
    st.sampled_from(["go", "空", '"a b"', '""', "<a>", "<b>", "<NULL>", "<VOID>"]) | TEXTS,
    lambda inner: st.builds(
        str.format,
        st.sampled_from(["{} {}", "{} | {}", "[{}] {}", "({})* {}+", "{} {{{}}}", "(/{2}/ {0} | /3/ {1})"]),
        inner,
        inner,
        st.sampled_from(["0", "2.5f", "1e-320", "1e999", "nan", "-1", " "]),
    ),
    max_leaves=5,
)
GRAMMARS = TEXTS | st.builds("public <a> = {}; <b> = {};".format, EXPANSIONS, EXPANSIONS)

quickly = settings(max_examples=150, derandomize=True, deadline=None)
in_both_languages = pytest.mark.parametrize("reader", [ENGLISH, JAPANESE], ids=["en", "ja"])


def check_words(words, reader):
    for word in words:
        for phonemes, cost in word.pronunciations.items():
            assert phonemes
            assert set(phonemes) <= {*reader.language.class_of, "spn"}
            assert 0 <= cost < math.inf
    transcript_message([word for word in words if word.pronunciations], reader.language)


def check_search(search, reader):
    with suppress(InputError):
        compiled = compile_search(search, reader)
        grammar = Grammar.FromString(compiled.grammar)
        assert len(grammar.lexicon.words) == len(compiled.words) > 0
        assert all(word.pronunciations for word in grammar.lexicon.words)
        assert all(0 <= production.cost < math.inf for production in grammar.productions)


@in_both_languages
@quickly
@given(text=TEXTS)
def test_a_transcript(reader, text):
    with suppress(InputError):
        check_words(list(reader.from_text(text, {})), reader)
        reader.language_hint(text)


@in_both_languages
@quickly
@given(word=st.just("word") | TEXTS, pronunciation=TEXTS)
def test_a_dictionary_entry(reader, word, pronunciation):
    with suppress(InputError):
        dictionary = reader.dictionary([(word, pronunciation)])
        check_words(list(reader.from_text(word, dictionary)), reader)


@in_both_languages
@quickly
@given(text=TEXTS | st.builds("{}\t{}".format, TEXTS, TEXTS))
def test_a_vocabulary(reader, text):
    check_search(WordSearch(vocabulary=text), reader)


@in_both_languages
@quickly
@given(text=GRAMMARS)
def test_a_grammar(reader, text):
    check_search(WordSearch(grammar=text), reader)
