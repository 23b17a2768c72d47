"""Vocabularies and grammars, through both servers."""

import json
import re

import numpy as np
import pytest

from benchmarks.common.audio_forms import encode
from sonayomi import InputError, WordSearch
from sonayomi.annotations.formats import as_text
from sonayomi_wire.connecting import connect
from sonayomi_wire.v1.recognizer_pb2 import RecognizeRequest
from sonayomi_wire.v1.recognizer_pb2_grpc import RecognizerStub
from tests.support import SAMPLE, SAMPLE_PHONEMES, LiveCall, assert_tiles, run_command, spoken, symbols

DECODERS = ["lr", "dtw", "hmm"]
PHRASES = ["青い月", "赤い月", ("red moon", "a k a i ts u k i"), "赤い服", "こんにちは"]
GRAMMAR = """#JSGF V1.0 UTF-8 ja;
grammar sky.things;  // a comment
/* Left-recursive,
   and ambiguous. */
public <phrase> = <things.noun> | <phrase> <phrase> {tag};
<noun> = <colour>* ( /2/ 月 | /1/ "空" | /0/ 付き ) [ です | <VOID> 赤い ] <NULL>;
<colour> = 赤い | 青い;
"""


@pytest.mark.parametrize("decoder", DECODERS)
def test_a_vocabulary_gives_ranked_words_with_times(client, decoder):
    reading = client.recognize(SAMPLE, search=WordSearch(vocabulary=PHRASES, decoder=decoder, nbest=3), explain=True)
    first, homophone, third = reading.hypotheses
    assert (first.text, homophone.text, third.text in ("青い月", "赤い服")) == ("赤い月", "red moon", True)
    assert first.score == homophone.score > third.score
    assert first.words == reading.words
    for word in (hypothesis.words[0] for hypothesis in (first, homophone)):
        assert (word.start, word.end) == pytest.approx((0.23, 0.85), abs=0.03)
    assert (symbols(reading), reading.doubts) == (SAMPLE_PHONEMES, ())
    assert reading.phonemes[2].explanation.rules


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize(
    "source", [{"grammar": GRAMMAR}, {"vocabulary": ["赤い", "青い", "月"], "connected": True}], ids=["grammar", "list"]
)
def test_several_words_in_a_row(client, decoder, source):
    reading = client.recognize(spoken(2), sample_rate_hz=16000, search=WordSearch(**source, decoder=decoder))
    assert reading.hypotheses[0].text == "赤い 月 赤い 月"
    assert reading.words[1].start == pytest.approx(0.515, abs=0.03)
    assert_tiles(reading, len(spoken(2)) / 16000)


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize(("weights", "winner"), [((9, 1), "赤い 月"), ((0.1, 0.9), "紅い 月")])
def test_weights_decide_between_homophones_but_not_against_clear_speech(client, decoder, weights, winner):
    grammar = "public <s> = /{}/ 赤い 月 | /{}/ 紅い 月 | /20/ こんにちは;".format(*weights)
    first, second = client.recognize(SAMPLE, search=WordSearch(grammar=grammar, decoder=decoder, nbest=2)).hypotheses
    assert first.text == winner
    assert first.score - second.score == pytest.approx(np.log(9), abs=1e-3)


@pytest.mark.parametrize(("parts", "path_type"), [(1, 4), (2, 1), (2, 3), (3, 2)])
def test_sub_phonemes_and_path_types(client, parts, path_type):
    search = WordSearch(vocabulary=PHRASES, decoder="dtw", sub_phonemes=parts, path_type=path_type)
    assert client.recognize(SAMPLE, search=search).hypotheses[0].text == "赤い月"


def test_a_word_may_have_several_pronunciations(client):
    search = WordSearch(vocabulary=[("it", "s o r e"), ("near", "a k a i f u k u"), ("it", "あかいつき")], nbest=5)
    assert [each.text for each in client.recognize(SAMPLE, search=search).hypotheses] == ["it", "near"]


@pytest.mark.parametrize("decoder", DECODERS)
def test_other_speech_is_flagged_and_not_forced_and_silence_is_neither(client, decoder):
    search = WordSearch(vocabulary=["おはよう", "さようなら"], decoder=decoder)
    reading = client.recognize(SAMPLE, search=search)
    assert [(doubt.kind, doubt.text) for doubt in reading.doubts] == [("outside-grammar", "アカイツキ")]
    assert (reading.words, symbols(reading), len(reading.hypotheses)) == ((), SAMPLE_PHONEMES, 1)
    silence = client.recognize(spoken()[:2000], sample_rate_hz=16000, search=search)
    assert (silence.hypotheses, silence.doubts, symbols(silence)) == ((), (), ["pau"])


def test_each_live_stretch_is_an_utterance_and_a_long_file_joins_them(client, address):
    call = LiveCall(client, search=WordSearch(vocabulary=PHRASES))
    assert [call.say().hypotheses[0].text, call.say().hypotheses[0].text] == ["赤い月"] * 2
    call.end()
    content = encode(np.concatenate([spoken(), np.zeros(16000 * 19, "<i2"), spoken()]), 16000)
    whole = client.recognize(content, search=WordSearch(vocabulary=["赤い月", "青い月"], nbest=2)).hypotheses
    assert (whole[0].text, sorted(whole[1].text.split())) == ("赤い月 赤い月", ["赤い月", "青い月"])
    with connect(address) as channel:
        options = {"search": {"vocabulary": "赤い月\n青い月", "decoding": {"nbest": 2}}}
        unary = RecognizerStub(channel).Recognize(RecognizeRequest(audio={"file_content": content}, options=options))
    assert [each.text for each in unary.hypotheses] == [each.text for each in whole]


@pytest.mark.parametrize(("options", "most_wrong"), [({}, 0), ({"codebook_size": 128, "hard_vq": True}, 1)])
def test_the_hmms_as_a_free_phoneme_loop(client, options, most_wrong):
    reading = client.recognize(SAMPLE, search=WordSearch(decoder="hmm", nbest=3, **options))
    assert (reading.hypotheses[0].text.split(), reading.words) == ([x.lower() for x in symbols(reading)[1:-1]], ())
    assert sum(heard != said for heard, said in zip(symbols(reading), SAMPLE_PHONEMES, strict=True)) <= most_wrong
    assert len({each.text for each in reading.hypotheses}) == 3
    assert [each.score for each in reading.hypotheses] == sorted(
        (each.score for each in reading.hypotheses), reverse=True
    )


@pytest.mark.parametrize("decoder", DECODERS)
def test_rescoring_adds_just_what_it_explains(client, decoder):
    plain, rescored = (
        client.recognize(
            SAMPLE, search=WordSearch(vocabulary=PHRASES, decoder=decoder, nbest=5, rescore=each), explain=True
        )
        for each in (False, True)
    )
    assert (rescored.hypotheses[0].text, plain.hypotheses[0].features) == ("赤い月", ())
    assert [each.score for each in rescored.hypotheses] != [each.score for each in plain.hypotheses]
    for each in rescored.hypotheses:
        before = plain.hypotheses[each.first_rank - 1]
        assert [feature.feature for feature in each.features] == ["voiced", "vowel", "fricative", "stop"]
        assert (each.text, each.score) == (
            before.text,
            pytest.approx(before.score + sum(x.score for x in each.features), abs=1e-3),
        )


def test_an_explanation_names_the_feature_that_demoted_a_hypothesis(client):
    search = WordSearch(decoder="hmm", nbest=60, rescore=True)
    reading = client.recognize(SAMPLE, search=search, explain=True)
    for rank, each in enumerate(reading.hypotheses):
        overtakers = [other for other in reading.hypotheses[:rank] if other.first_rank > each.first_rank]
        assert bool(each.demoted_by) == bool(overtakers)
        if overtakers:
            leads = {x.feature: x.score - y.score for x, y in zip(overtakers[0].features, each.features, strict=True)}
            assert leads[each.demoted_by] == pytest.approx(max(leads.values()), abs=1e-3)
    assert "Demoted by the feature " in as_text(reading)


@pytest.mark.parametrize("separator", "\t,;")
def test_a_vocabulary_may_mix_phonemes_kana_and_bare_words(client, tmp_path, separator):
    (tmp_path / "v.csv").write_text("red|a k a i ts u k i\nblue|あおいそら\n秋の月\n".replace("|", separator))
    reading = client.recognize(SAMPLE, search=WordSearch(vocabulary=tmp_path / "v.csv", nbest=3))
    assert [each.text for each in reading.hypotheses] == ["red", "秋の月", "blue"]


def test_the_feature_rules_can_be_printed():
    lines = run_command("features", "--language=en").stdout.split("\n")
    assert sum(bool(re.fullmatch(r"IF .* is.* AND .* is.* THEN \w+ is [01]\.\d\d", x)) for x in lines) == 96


def exploding(size):
    """Its LR table needs a state for every subset of the words."""
    rules = (f"<r{n}> = end{n} | {' | '.join(f'w{m} <r{n}>' for m in range(size) if m != n)};" for n in range(size))
    return f"public <a> = {' | '.join(f'<r{n}>' for n in range(size))};{''.join(rules)}"


@pytest.mark.parametrize(
    ("option", "text", "cause"),
    [
        ("--grammar", "grammar g;\npublic <a> = go <b>;\n", ":2: the rule <b> is not defined"),
        ("--grammar", "public <a> = go\n\n<b> = stop;", ":3: the grammar cannot have '=' here"),
        ("--grammar", "public <a> = go;\n<a> = stop;", ":2: the rule <a> is already defined"),
        ("--grammar", "import <other.*>;", ":1: <other.*> cannot be imported"),
        ("--grammar", "<a> = go;", ": the grammar has no public rule"),
        ("--grammar", "public <a> = go <a>;", ": the grammar has no sentence"),
        ("--grammar", "public <a> = go\n| 月;", ":2: '月' has no pronunciation in en"),
        ("--grammar", f"public <a> = {'[' * 3000}go{']' * 3000};", ": the grammar is too large"),
        ("--grammar", exploding(20), ": the grammar is too large: its LR table"),
        ("--vocabulary", "go\tG OW\nstop\tS T Q P\n", ":2: in the dictionary's entry for 'stop', 'Q' is not a phoneme"),
        ("--vocabulary", "\n# nothing\n", ": there is no word"),
    ],
    ids=range(11),
)
def test_a_mistake_is_told_once_with_its_file_and_line(address, tmp_path, option, text, cause):
    (tmp_path / "words").write_text(text)
    result = run_command("recognize", SAMPLE, "--language=en", option, "words", "--server", address, cwd=tmp_path)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert result.stderr.startswith(f"sonayomi: words{cause}")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"nbest": 3}, "needs a vocabulary or a grammar"),
        ({"vocabulary": ["a"], "nbest": 0}, "cannot be 0"),
        ({"vocabulary": ["a"], "nbest": 101}, "at most 100"),
        ({"vocabulary": ["a"], "path_type": 2}, "is for the decoder dtw"),
        ({"vocabulary": ["a"], "decoder": "other"}, "unknown decoder"),
        ({"vocabulary": ["a"], "grammar": GRAMMAR}, "cannot go with"),
    ],
)
def test_choices_that_do_not_go_together(options, cause):
    with pytest.raises(InputError, match=cause):
        WordSearch(**options)


@pytest.mark.parametrize("separator", ["\t", ",", ";", " "])
def test_the_command_and_the_evaluator(address, tmp_path, separator):
    (tmp_path / "words.txt").write_text(f"blue{separator}a o i\r\nred{separator}a k a i ts u k i\r\n", "utf-16")
    options = ("--vocabulary", tmp_path / "words.txt", "--nbest=2", "--format=json", "--server", address)
    if separator != "\t":
        result = json.loads(run_command("recognize", SAMPLE, *options).stdout)
        assert [each["text"] for each in result["hypotheses"]] == ["red", "blue"]
        assert result["hypotheses"][0]["words"] == result["words"]
        return
    (tmp_path / "manifest.tsv").write_text(f"id\taudio\ttext\n1\t{SAMPLE}\tRed.\n2\t{SAMPLE}\tblue\n")
    found = json.loads(run_command("evaluate", tmp_path / "manifest.tsv", *options).stdout)["word_search"]["all"]
    assert (found["top_1"], found["top_2"], found["errors"]) == (50, 100, 1)
