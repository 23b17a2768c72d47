"""The forms that the rules offer for a transcript's words, before any audio is heard."""

from functools import cache
from types import SimpleNamespace

import pytest

from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.pipeline.reductions import with_reductions
from rule_server.reasoning.engine_pool import EnginePool, Loans
from rule_server.reasoning.knowledge_base import load_knowledge
from sonayomi_wire.errors import SonayomiError
from sonayomi_wire.v1.recognizer_pb2 import Options


@cache
def loaded(code, *folders):
    knowledge = load_knowledge(code, folders)
    return EnginePool(knowledge), TranscriptReader(knowledge.language)


def read(code, text, *folders, entries=(), **options):
    pool, reader = loaded(code, *folders)
    job = SimpleNamespace(
        language=reader.language, knowledge=pool.knowledge, loans=Loans(pool), options=Options(**options)
    )
    (words,) = with_reductions(job, [list(reader.from_text(text, reader.dictionary(entries)))])
    return words


def offered(words):
    return {(each.rules[-1], " ".join(each.phonemes)) for word in words for each in word.reductions}


FORMS = [
    ("en", "you see", "reduction-weak-vowel", "Y AH"),
    ("en", "your turn", "reduction-weak-r", "Y ER"),
    ("en", "did he", "reduction-weak-h", "IY"),
    ("en", "in the", "reduction-weak-th", "AH"),
    ("en", "kind of thing", "reduction-weak-of", "AH"),
    ("en", "salt and oil", "reduction-weak-and", "AH N"),
    ("en", "salt and oil", "reduction-syllabic-and", "N"),
    ("en", "about", "reduction-worn-word", "B AW T"),
    ("en", "going to", "reduction-gonna", "G AH N"),
    ("en", "want to", "reduction-to-without-t", "AH"),
    ("en", "old man", "reduction-final-stop-dropped", "OW L"),
    ("en", "gently", "reduction-inner-stop-dropped", "JH EH N L IY"),
    ("en", "painter", "reduction-t-lost-after-n", "P EY N ER"),
    ("en", "can't even", "reduction-final-t-lost-after-n", "K AE N"),
    ("en", "water", "reduction-flap", "W AO T ER"),
    ("en", "put it", "reduction-flap-between-words", "P UH T"),
    ("en", "button", "reduction-glottal-stop", "B AH T N"),
    ("en", "did you", "reduction-palatalised", "D IH JH"),
    ("en", "talking", "reduction-ing", "T AO K IH N"),
    ("en", "little", "reduction-syllabic-consonant", "L IH T L"),
    ("en", "b- no", "filler-cut-off-is-released", "B AH"),
    ("en", "sto- stop", "filler-cut-off-earlier", "S"),
    ("ja", "食べている", "contraction-teru", "t e r u"),
    ("ja", "読んでいます", "contraction-teru", "d e"),
    ("ja", "行ってはいけない", "contraction-cha", "ch a"),
    ("ja", "それでは", "contraction-ja", "s o r e j a"),
    ("ja", "読んでしまう", "contraction-chau", "j a u"),
    ("ja", "見ておく", "contraction-toku", "t o k u"),
    ("ja", "行かなければ", "contraction-nakya", "n a ky a"),
    ("ja", "行くのだ", "contraction-nda", "N"),
    ("ja", "行くので", "contraction-nde", "N d e"),
    ("ja", "わからない", "contraction-nnai", "w a k a N"),
    ("ja", "猫という", "contraction-tte", "cl t e"),
    ("ja", "猫という", "contraction-yuu", "y u u"),
    ("ja", "やはり", "contraction-worn-word", "y a cl p a r i"),
    ("ja", "えっと", "filler-eeto-forms", "e e t o"),
    ("ja", "うん", "filler-un-without-vowel", "N"),
]


@pytest.mark.parametrize(("code", "text", "rule", "form"), FORMS)
def test_a_rule_offers_the_form_that_people_say(code, text, rule, form):
    forms = {each for word in read(code, text) for each in word.reductions}
    assert form in [" ".join(each.phonemes) for each in forms if rule in each.rules]


@pytest.mark.parametrize(
    ("code", "text"),
    [("en", "old oak"), ("en", "old, man"), ("en", "sing"), ("en", "he"), ("en", "attack"), ("ja", "食べて、いる")],
)
def test_nothing_is_offered_outside_a_rules_context(code, text):
    assert not offered(read(code, text))


FILLERS = [
    *(("en", text, {"AH"}) for text in ("uh", "Uhhh")),
    *(("en", text, {"AH", "M"}) for text in ("um", "ummm", "uh-uh")),
    *(("en", text, {"M", "HH"}) for text in ("mhm", "mm-hmm")),
    ("en", "er", {"ER", "AH"}),
    ("en", "hm", {"M"}),
    ("en", "uh-huh", {"AH", "HH"}),
    ("en", "s-", {"S"}),
    ("en", "oh", {"OW"}),
    ("en", "a", set()),
    ("ja", "あの、", {"o"}),
    ("ja", "えー", {"e"}),
    ("ja", "あのー", {"o"}),
    ("ja", "えっと", {"e", "o"}),
    ("ja", "うん", {"u", "N"}),
    ("ja", "あの人", set()),
]


@pytest.mark.parametrize(("code", "text", "phonemes"), FILLERS)
def test_a_filler_holds_its_sounds_even_with_dictionary_forms(code, text, phonemes):
    word = read(code, text, dictionary_forms=True)[0]
    assert {sound.phoneme for sound in word.held_sounds} == phonemes
    assert not word.reductions


@pytest.mark.parametrize(
    ("code", "text", "entries"),
    [
        ("en", "talking", [("talking", "T AO1 K IH0 NG")]),
        ("en", "sweet-talking", [("talking", "T AO1 K IH0 NG")]),
        ("ja", "食べている", [("いる", "イル")]),
        ("ja", "本当(ほんとう)", []),
    ],
)
def test_a_users_own_pronunciation_is_never_reduced(code, text, entries):
    assert not offered(read(code, text, entries=entries))


@pytest.mark.parametrize("code", ["en", "ja"])
def test_every_shipped_rule_has_a_text(code):
    texts = [text for language, text, *_ in (*FORMS, *FILLERS) if language == code]
    words = [word for text in texts for word in read(code, text)]
    fired = {rule for word in words for each in word.reductions for rule in each.rules}
    fired |= {sound.rule for word in words for sound in word.held_sounds}
    assert fired == loaded(code)[0].knowledge.pronouncing_rules


def test_a_long_transcript_gets_the_same_forms_throughout():
    words = read("ja", "食べている" * 150)
    assert [len(word.reductions) for word in words] == [0, 1, 0] * 150


def test_text_is_never_read_as_clips():
    words = read("en", 'a"b\\ (exit) talking', entries=[('a"b\\', "EY B IY")])
    assert offered(words[-1:]) == offered(read("en", "talking")) != set()


def test_a_user_adds_a_rule_and_switches_one_off(tmp_path):
    (tmp_path / "en").mkdir()
    (tmp_path / "en/mine.clp").write_text(
        """(defrule reduction-ing "Off." (never) =>)
           (defrule th-fronting "TH is F." ?form <- (spoken-form (sounds $?start TH $?end))
             => (offer-form ?form 2 ?start F ?end))
           (defrule slip "Not a phoneme." ?form <- (spoken-form (text "moon")) => (offer-form ?form 2 M XX N))"""
    )
    assert offered(read("en", "thinking", tmp_path)) == {("th-fronting", "F IH NG K IH NG")}
    with pytest.raises(SonayomiError, match=r"mine.clp:4: the rule slip failed: XX is not a phoneme of en"):
        read("en", "moon", tmp_path)
