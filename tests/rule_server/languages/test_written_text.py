"""Text as people write it: tags, names, furigana, label files, numerals and Latin words."""

import pytest

from sonayomi import InputError
from tests.rule_server.languages.test_transcripts import ENGLISH, JAPANESE, usual

SKY = "s o r a g a a o i d e s u"


def texts(reader, text):
    return [word.text for word in reader.from_text(text, {})]


def can_be_said(reader, written, phonemes):
    rests = {phonemes + " "}
    for word in reader.from_text(written, {}):
        starts = [" ".join(each) + " " for each in word.pronunciations]
        rests = {rest.removeprefix(start) for rest in rests for start in starts if rest.startswith(start)}
    return "" in rests


@pytest.mark.parametrize(
    "tag",
    [
        "[laughter]",
        "[door slams]",
        "{LG}",
        "<unk>",
        "((unclear))",
        "(( ))",
        "(laughs)",
        "(clears throat)",
        "*cough*",
        "xxx",
        "♪",
        "&=laughs",
    ],
)
def test_a_tag_is_spoken_noise(tag):
    assert texts(ENGLISH, f"we {tag} go") == ["we", tag, "go"]
    assert usual(ENGLISH, f"we {tag} go") == "W IY spn G OW"


@pytest.mark.parametrize(
    "text",
    [
        *("INTERVIEWER: we go", "DR. SMITH: we go", "Speaker 2: we go", "Mary Ann: We go", "*CHI:\twe go"),
        *("Ann: we\nBob: go", "{\\an8}<i>we</i>&nbsp;<font color='red'>go</font>", "<v Ann>we\\Ngo", "0 66320 we go"),
        *("we (( go ))", "we (go)", "we *go*", "<we> [/] go", '#!MLF!#\n"*/a.lab"\nsil\nWE\nGO\n.\n'),
    ],
)
def test_only_what_was_said_is_left(text):
    assert [each.lower() for each in texts(ENGLISH, text)] == ["we", "go"]


@pytest.mark.parametrize(
    "text",
    ["He said: go", "Remember: I know", "Chapter One: The End", "1914 1918 were bad", "I a b", "uh uh", "B B D"],
)
def test_ordinary_text_stays_whole(text):
    assert texts(ENGLISH, text) == text.replace(":", "").split()


def test_cut_off_words_and_fillers_are_not_guesses():
    words = list(ENGLISH.from_text("wor- word th-the um uh-huh mm erm ummm mm-hmm s- so", {}))
    assert all(word.pronunciations and not word.is_guess for word in words)
    assert words[0].text == "wor-"
    assert ("W", "ER") in words[0].pronunciations
    assert usual(ENGLISH, "s-") == "S"
    assert usual(JAPANESE, "え〜と") == usual(JAPANESE, "えーと") == "e e t o"


@pytest.mark.parametrize(
    "text",
    [
        *("空(そら)が青《あお》いです。", "｜空《そら》が青い（あおい）です", "田中：空が青いです"),
        "<ruby>宇宙<rp>(</rp><rt>そら</rt><rp>)</rp></ruby>が青いです",
        *("(F 空)が<H>青いです", "(W (? ソラ,ソバ);空(D あ))が(笑 (D あおい))です"),
        *("sora ga aoi desu", "Sora ga aoi desu."),
    ],
)
def test_japanese_is_read_once(text):
    assert usual(JAPANESE, text) == SKY


def test_furigana_is_for_the_kanji_that_it_reads():
    assert usual(JAPANESE, "毎日新聞(しんぶん)") == usual(JAPANESE, "毎日新聞")
    assert usual(JAPANESE, "お茶(おちゃ)") == "o ch a"
    assert texts(JAPANESE, "小鳥遊(たかなし)です(笑)") == ["小鳥遊", "です", "(笑)"]


@pytest.mark.parametrize(
    "text",
    [
        "sil a o i sil",
        "a o I",
        "xx^xx-sil+a=o/A:xx\nxx^sil-a+o=i/A:1\nsil^a-o+i=xx/A:-1+2\na^o-i+xx=xx/A:1",
        "0 10 xx^sil-a+o=i/A:1\n10 20 sil^a-o+i=xx/A:1\n20 30 a^o-i+xx=xx/A:1",
        '#!MLF!#\n"*/a.lab"\n0 10 a+o -3.5 AOI\n10 20 a-o+i -1\n20 30 o-i -2\n.\n',
    ],
)
def test_label_files_are_phonemes(text):
    assert list(JAPANESE.from_text(text, {})) == [
        *JAPANESE.from_phonemes("sil a" if "sil a" in text or "-sil" in text else "a"),
        *JAPANESE.from_phonemes("o i"),
    ]


def test_a_master_label_file_for_several_recordings_is_refused():
    with pytest.raises(InputError, match="2 recordings"):
        texts(JAPANESE, '#!MLF!#\n"a.lab"\na\n.\n"b.lab"\ni\n.\n')


@pytest.mark.parametrize(
    ("written", "said"),
    [
        *(("210", "two ten"), ("210", "two one oh"), ("105", "a hundred and five"), ("007", "double oh seven")),
        *(("2005", "twenty oh five"), ("1980s", "nineteen eighties"), ("'60s", "sixties"), ("1500", "fifteen hundred")),
        *(("$3.50", "three fifty"), ("$3.50", "three dollars and fifty cents"), ("$5 million", "five million dollars")),
        *(("10:30", "half past ten"), ("3:05pm", "three oh five pm"), ("7:00", "seven o'clock"), ("-5", "minus five")),
        *(("May 5", "may fifth"), ("4/1/2024", "april first twenty twenty four"), ("3/4", "three quarters")),
        *(("1914–1918", "nineteen fourteen to nineteen eighteen"), ("Henry VIII", "henry the eighth")),
        ("443-6312", "four four three six three one two"),
        ("1-800-555-0199", "one eight hundred triple five oh one ninety nine"),
        ("90210077001", "nine oh two one oh oh seven seven oh oh one"),
    ],
)
def test_english_numbers(written, said):
    assert can_be_said(ENGLISH, written, usual(ENGLISH, said))


@pytest.mark.parametrize(
    ("written", "kana"),
    [
        *(
            ("210", "ニヒャクジュー"),
            ("210", "ニーイチマル"),
            ("3本", "サンボン"),
            ("4月1日", "シガツツイタチ"),
            ("7", "シチ"),
        ),
        *(
            ("10:30", "ジュージハン"),
            ("¥500", "ゴヒャクエン"),
            ("03-1234", "ゼロサンノイチニーサンヨン"),
            ("4/1", "シガツツイタチ"),
        ),
        *(("2024", "ニジューニジューヨン"), ("3.5%", "サンテンゴパーセント"), ("1,000人", "センニン")),
        *(
            ("computerを", "コンピューターオ"),
            ("soraは", "ソラワ"),
            ("soraは", "エスオーアールエーワ"),
            ("Tシャツ", "ティーシャツ"),
        ),
        *(("Tōkyō", "トーキョー"), ("tyotto matte", "チョットマッテ"), ("shimbun", "シンブン"), ("kin'en", "キンエン")),
    ],
)
def test_numbers_and_latin_words_in_japanese(written, kana):
    (phonemes,) = JAPANESE.dictionary([("x", kana)])["x"]
    assert can_be_said(JAPANESE, written, " ".join(phonemes))


def test_a_numeral_keeps_its_spelling():
    assert texts(JAPANESE, "210円とiPhoneが20日に") == ["210", "円", "と", "iPhone", "が", "20日", "に"]


@pytest.mark.parametrize("reader", [ENGLISH, JAPANESE])
def test_a_long_number_stays_within_the_signal_servers_limit(reader):
    words = list(reader.from_text("7" * 39 + " " + "1234567890" * 150, {}))
    assert all(0 < sum(map(len, word.pronunciations)) <= 4000 for word in words)


def test_stress():
    def stresses(text):
        return "".join(
            digit for word in ENGLISH.from_text(text, {}) for each in word.stresses.values() for digit in each
        )

    assert [stresses(text) for text in ("active", "AE1 K T IH0 V", "zorbic")] == ["10", "10", "10"]


def test_another_script_suggests_its_language():
    assert ENGLISH.language_hint("空が青いです").endswith("try --language ja")
    assert JAPANESE.language_hint("The sky is blue").endswith("try --language en")
    assert "Cyrillic" in ENGLISH.language_hint("небо синее")
    assert not any(JAPANESE.language_hint(text) for text in ("sora ga aoi", "s o r a", "空 [laughter]", ""))
    assert not ENGLISH.language_hint("the 猫 sat")
