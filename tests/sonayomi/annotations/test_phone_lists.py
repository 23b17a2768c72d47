import pytest

from sonayomi import InputError, read_transcript
from sonayomi.annotations.phone_lists import read_letters, read_phones


@pytest.fixture
def saved(tmp_path):
    def save(text, name="a.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def test_a_table_of_letters(saved):
    text = "# format_version = 1\nGrapheme\tIPA\nng\tŋ\tas in sing\nx k s\nh\t-\n"
    assert read_letters(saved(text)) == {"ng": "ŋ", "x": "k s", "h": ""}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "empty"), ("a\t$", ":1: .*not IPA"), ("a\ta\na\te", ":2: .*twice"), ("format_version = 2", "format is 2")],
)
def test_a_bad_table_of_letters(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_letters(saved(text))


def test_an_inventory(saved):
    assert read_phones(saved("# vowels\na, i\n/tʃ/ k\n")) == ["a", "i", "tʃ", "k"]
    with pytest.raises(InputError, match="not a phone in IPA"):
        read_phones(saved("a $"))


def test_a_transcript_in_ipa_keeps_its_normal_form(saved):
    text = "ka\u0303 t\u00e3"
    assert read_transcript(saved(text), language="ipa").text == text
    grid = 'File type = "ooTextFile"\nObject class = "TextGrid"\n'
    grid += f'0 2 <exists> 1\n"IntervalTier" "Ann" 0 2 1\n0 2 "{text}"\n'
    assert read_transcript(saved(grid, "a.TextGrid"), language="ipa").utterances[0].text == text


def test_a_length_mark_in_subtitles_is_not_a_speakers_colon(saved):
    cues = "1\n00:00:00,000 --> 00:00:01,000\nka: ta\n\n2\n00:00:01,000 --> 00:00:02,000\nka: ʃa\n"
    assert [each.text for each in read_transcript(saved(cues, "a.srt"), language="ipa").utterances] == [
        "ka: ta",
        "ka: ʃa",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "sh,ʃ\nx,k s\nh,-\n",
        "sh;ʃ;as in ship, shoe\r\nx;k s;\r\n;;\r\nh;-;\r\n",
        '"sh"\t"ʃ"\n"x"\t"k s"\n"h"\t"-"\n',
        '\ufeffsep=,\n"# format_version = 1",\n"Letters","Phones"\n"sh","ʃ"\n"x", "k s"\n"h",""\n',
        "Phones,Letters\nʃ,sh\nk s,x\n-,h\n",
        "Our alphabet;;\n;;\nExample;IPA;Letter\nship;ʃ;sh\nbox;k s;x\nhour;-;h\n",
    ],
)
def test_a_table_of_letters_as_a_spreadsheet_saves_it(saved, text):
    assert read_letters(saved(text)) == {"sh": "ʃ", "x": "k s", "h": ""}


@pytest.mark.parametrize(
    ("text", "letter"), [('"\tʔ', '"'), (",\tʔ", ","), ('",",ʔ', ","), ('"""";ʔ', '"'), ("; ʔ", ";")]
)
def test_a_delimiter_may_be_a_letter(saved, text, letter):
    assert read_letters(saved(text)) == {letter: "ʔ"}
