import pytest

from sonayomi import InputError, read_transcript

ANN = [(0, 2, "the red moon"), (5, 7, "is rising now")]
BO = [(2.5, 4.5, "what about it")]
FRENCH = [(0, 2, "la lune rouge"), (5, 7, "se lève")]
WORDS = [(0.1, 0.5, "the"), (0.5, 1, "red"), (1, 1.9, "moon"), (5, 6, "is"), (6, 6.5, "rising"), (6.5, 7, "now")]
BO_WORDS = [(2.5, 3, "what"), (3, 4, "about"), (4, 4.5, "it")]
PHONES = [(0, 0.1, "sil"), (0.1, 0.2, "DH"), (0.2, 0.3, "AH0")]


@pytest.fixture
def read(tmp_path):
    def read_tiers(named_entries, language="en", **options):
        lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", 0, 9, "<exists>", len(named_entries)]
        for name, entries in named_entries.items():
            lines += ['"IntervalTier"', f'"{name}"', 0, 9, len(entries)]
            lines += [line for start, end, text in entries for line in (start, end, f'"{text}"')]
        (tmp_path / "a.TextGrid").write_text("".join(f"{line}\n" for line in lines))
        return read_transcript(tmp_path / "a.TextGrid", language=language, **options)

    return read_tiers


@pytest.mark.parametrize(
    ("tiers", "taken"),
    [
        ({"Ann": ANN, "Bo": BO, "Notes": [(8, 9, "door slams")], "empty": [(0, 9, "")]}, ["Ann", "Bo"]),
        ({"Ann": ANN, "French": FRENCH}, ["Ann"]),
        ({"AnnTranslation": FRENCH, "Ann": ANN}, ["Ann"]),
        ({"Russian": [(0, 2, "красная луна")], "Ann": ANN}, ["Ann"]),
        ({"segments": PHONES, "Ann": ANN, "target": [(1, 1.9, "moon")]}, ["Ann"]),
        ({"Ann": ANN, "Bo": [(1, 1.3, "uh"), (6, 6.3, "yeah")]}, ["Ann", "Bo"]),
        ({"Speaker A": ANN, "Speaker B": [(0, 2, "all at once"), (5, 7, "and again")]}, ["Speaker A", "Speaker B"]),
        ({"Mora": ANN, "GE": BO}, ["Mora", "GE"]),
        ({"phones": PHONES, "words": WORDS, "transcript": ANN}, ["transcript"]),
        ({"Ann": ANN, "words": WORDS, "phones": PHONES}, ["Ann"]),
        ({"Ann": ANN, "Bo": BO, "Ann - words": WORDS, "Ann - phones": PHONES, "Bo - words": BO_WORDS}, ["Ann", "Bo"]),
        ({"Ann - words": WORDS, "Ann - phones": PHONES, "Bo - words": BO_WORDS}, ["Ann - words", "Bo - words"]),
        ({"notes": ANN}, ["notes"]),
    ],
    ids=lambda value: "+".join(value) if isinstance(value, dict) else "",
)
def test_which_tiers_are_speech(read, tiers, taken):
    transcript = read(tiers)
    assert list(transcript.taken) == taken
    assert [tier.name for tier in transcript.tiers] == list(tiers)


def test_japanese_is_told_from_its_translation_by_script(read):
    assert read({"English": ANN, "田中": [(0, 2, "赤い月")]}, language="ja").taken == ("田中",)


def test_single_words_are_joined_until_the_speaker_pauses(read):
    utterances = read({"Ann - words": WORDS, "Bo - words": BO_WORDS}).utterances
    assert [(each.speaker, each.start, each.end, each.text) for each in utterances] == [
        ("Ann", 0.1, 1.9, "the red moon"),
        ("Bo", 2.5, 4.5, "what about it"),
        ("Ann", 5, 7, "is rising now"),
    ]


def test_a_tier_of_phones_is_one_running_transcript(read):
    assert read({"phones": PHONES}).text == "sil DH AH0"


def test_tiers_can_be_chosen(read):
    tiers = {"Ann": ANN, "Bo": BO, "translation": FRENCH}
    assert read(tiers, tiers=["translation", "Bo"]).taken == ("Bo", "translation")
    with pytest.raises(InputError, match="no tier named 'Cy'; it has Ann, Bo, translation"):
        read(tiers, tiers=["Cy"])
