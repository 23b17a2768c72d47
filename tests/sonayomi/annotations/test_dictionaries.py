import pytest

from sonayomi import InputError, read_dictionary
from sonayomi.annotations.dictionaries import add_unknown_words


@pytest.fixture
def read(tmp_path):
    def read_file(text, **options):
        (tmp_path / "d").write_text(text)
        problems = []
        entries = read_dictionary(tmp_path / "d", on_problem=problems.append, **options)
        return entries, [problem.removeprefix(f"{tmp_path}/") for problem in problems]

    return read_file


@pytest.mark.parametrize(
    ("text", "entry"),
    [
        ("cat\t0.99\t0.1\t1.0\t1.0\tK AE1 T", ("cat", "0.99 0.1 1.0 1.0 K AE1 T")),
        ("cat 1.0 K AE T", ("cat", "1.0 K AE T")),
        (";;; old\nCAT(2)  K AE1 T # coined, by me", ("CAT", "K AE1 T")),
        ("CAT [CAT] K AE T sp", ("CAT", "K AE T sp")),
        ("\\'EM\t[]\tAH M", ("'EM", "AH M")),
        ("cat\tK\tAE1\tT\t\t", ("cat", "K AE1 T")),
        ("My words\n\nWord,Pronunciation,Note\ncat,K AE T,checked", ("cat", "K AE T")),
        ('"New York, NY";N UW', ("New York, NY", "N UW")),
        ("1,000 TH AW Z", ("1,000", "TH AW Z")),
        ("[laughter]\tspn", ("[laughter]", "spn")),
        ("単語\t読み\n小鳥遊\tたかなし\t人名", ("小鳥遊", "たかなし")),
        ("単語,読み,備考\n蚊,か,虫", ("蚊", "か")),
        ("word,class,phones\ncat,noun,K AE T", ("cat", "K AE T")),
        ("pronunciation\tword\nK AE T\tcat", ("cat", "K AE T")),
        ("reading\tR IY D IH NG", ("reading", "R IY D IH NG")),
        ("猫\u3000ねこ", ("猫", "ねこ")),
        ("word\tW ER D", ("word", "W ER D")),
    ],
)
def test_each_programs_lines(read, text, entry):
    assert read(text) == ([entry], [])


def test_a_bad_line_is_named_and_skipped(read):
    entries, problems = read("cat\tK AE T\ndog\nbird\tB QQ D\n", language="en")
    assert entries == [("cat", "K AE T")]
    assert problems[0] == "d:2: 'dog' has no pronunciation; the line is skipped"
    assert problems[1].startswith("d:3: ")
    assert "'QQ' is not a phoneme" in problems[1]


def test_only_the_first_bad_lines_are_named(read):
    _, problems = read("cat\tK AE T\n" + "dog\n" * 500)
    assert problems[10:] == ["d: 490 more bad lines are skipped"]


def test_a_file_with_no_good_line_is_an_error(read):
    with pytest.raises(InputError, match=r"d:1: 'dog' has no pronunciation; no line"):
        read("dog\n")


def test_unknown_words_are_added_and_corrections_stay(tmp_path):
    path = tmp_path / "unknown.dict"
    assert add_unknown_words(path, [("zog", "Z AA G"), ("Zog", "Z AA G"), ("안녕", ""), ("=x", "EH K S")]) == 3
    assert "\n=x" not in path.read_text()
    path.write_text(path.read_text().replace("Z AA G", "Z OW G").rstrip())
    assert add_unknown_words(path, [("zog", "Z AA G"), ("안녕", ""), ("=x", "EH K S"), ("blick", "B L IH K")]) == 1
    assert read_dictionary(path) == [("=x", "EH K S"), ("Zog", "Z OW G"), ("blick", "B L IH K")]
