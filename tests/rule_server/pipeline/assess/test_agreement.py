import pytest

from rule_server.languages.loading import load_language
from rule_server.languages.pronunciation import Word
from rule_server.pipeline.assess.agreement import match_problem
from rule_server.pipeline.phone import Fit, Phone

# A probability and a duration in ms. Unwritten speech has neither, and a word that was left out has no duration.
SOUNDS = {"+": (0.9, 80), "~": (1e-6, 80), "|": (1e-6, 20), "'": (0.9, 20), "?": None, "-": (0, 0)}


def is_refused(pattern, language=None, covering=0.0):
    """+ is heard, ~ is another sound, | is squeezed in, ' is brief but heard, ? is unwritten, - is left out."""
    words = {}
    path = []
    for number, sound in enumerate(map(SOUNDS.get, pattern)):
        if sound is None:
            path.append(Phone("a", "vowel", 0.0, 0.08, fit=Fit(covering=covering)))
            continue
        probability, duration_ms = sound
        if duration_ms:
            fit = Fit(probability=probability, searched_ms=duration_ms, covering=covering)
            path.append(Phone("a", "vowel", 0.1, 0.1 + duration_ms / 1000, word=number, is_written=True, fit=fit))
        words[number] = Word(text="a", pronunciations={("a",): 0.0})
    return bool(match_problem(words, path, language))


@pytest.mark.parametrize(
    "pattern",
    [
        pytest.param("+~" * 10, id="a strong accent"),
        pytest.param("+''" * 7, id="fast speech"),
        pytest.param("?" * 200 + "+++|" * 5 + "?" * 200, id="a long introduction and ending"),
        pytest.param("+" * 10 + "?" * 30 + "+" * 10, id="an unwritten aside"),
        pytest.param("+|+|", id="a word with odd sounds"),
    ],
)
def test_a_recordings_own_transcript_is_kept(pattern):
    assert not is_refused(pattern)


@pytest.mark.parametrize(
    "pattern",
    [
        pytest.param("+|" * 10, id="half of it has no place"),
        pytest.param("+" * 5 + "-" * 15 + "?" * 15, id="other speech stands for most of it"),
        pytest.param("+" * 10 + "-" * 100, id="most of it is not spoken"),
        pytest.param("+|||", id="another word"),
    ],
)
def test_another_recordings_transcript_is_refused(pattern):
    assert is_refused(pattern)


def test_more_is_asked_where_few_vowels_make_chance_agreement_easy():
    assert is_refused("+" * 13 + "|" * 7, load_language("ja"))
    assert not is_refused("+" * 13 + "|" * 7, load_language("en"))


def test_more_is_asked_where_noise_gives_any_words_a_place():
    assert is_refused("+" * 13 + "|" * 7, load_language("en"), covering=1.0)
