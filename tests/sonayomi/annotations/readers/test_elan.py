import pytest

from sonayomi import InputError, read_transcript

SLOTS = {"t1": 1000, "between": None, "t2": 3000, "t3": 4000, "t4": 6000}


def aligned(name, first, last, text):
    return (
        f'<ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="{name}" TIME_SLOT_REF1="{first}" TIME_SLOT_REF2="{last}">'
        f"<ANNOTATION_VALUE>{text}</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION>"
    )


def referring(name, parent, text, after=None):
    previous = f'PREVIOUS_ANNOTATION="{after}"' if after else ""
    return (
        f'<ANNOTATION><REF_ANNOTATION ANNOTATION_ID="{name}" ANNOTATION_REF="{parent}" {previous}>'
        f"<ANNOTATION_VALUE>{text}</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION>"
    )


def document(tiers, header=""):
    values = {name: f'TIME_VALUE="{time}"' if time else "" for name, time in SLOTS.items()}
    slots = "".join(f'<TIME_SLOT TIME_SLOT_ID="{name}" {value}/>' for name, value in values.items())
    body = "".join(f"<TIER {attributes}>{annotations}</TIER>" for attributes, annotations in tiers.items())
    return f"<ANNOTATION_DOCUMENT><HEADER>{header}</HEADER><TIME_ORDER>{slots}</TIME_ORDER>{body}</ANNOTATION_DOCUMENT>"


@pytest.fixture
def read(tmp_path):
    def read_file(text, **options):
        (tmp_path / "a.eaf").write_text(text)
        return read_transcript(tmp_path / "a.eaf", language="en", **options)

    return read_file


FIELD_NOTES = {
    'TIER_ID="ref@A" PARTICIPANT="Ann"': aligned("a1", "t1", "t2", "story.001"),
    'TIER_ID="Spanish" PARENT_REF="tx@A"': referring("a3", "a2", "sal y pimienta"),
    'TIER_ID="tx@A" PARTICIPANT="Ann" PARENT_REF="ref@A"': referring("a2", "a1", "salt &amp; pepper"),
    'TIER_ID="parts" PARENT_REF="tx@A"': referring("a5", "a2", "pepper", after="a4") + referring("a4", "a2", "salt"),
    'TIER_ID="halves" PARENT_REF="ref@A"': aligned("a6", "t1", "between", "x") + aligned("a7", "between", "t2", "y"),
    'TIER_ID="Bo"': aligned("b1", "t3", "t4", "no thanks"),
}


def test_each_speakers_text_is_taken_and_dependent_tiers_get_times(read):
    transcript = read(document(FIELD_NOTES))
    assert [(each.speaker, each.start, each.end, each.text) for each in transcript.utterances] == [
        ("Ann", 1, 3, "salt & pepper"),
        ("Bo", 4, 6, "no thanks"),
    ]
    entries = {tier.name: tier.entries for tier in transcript.tiers}
    assert entries["parts"] == ((1, 2, "salt"), (2, 3, "pepper"))
    assert entries["halves"] == ((1, 2, "x"), (2, 3, "y"))


def test_a_participants_name_chooses_their_speech(read):
    assert read(document(FIELD_NOTES), tiers=["Ann"]).taken == ("tx@A",)


def test_times_count_from_the_recordings_start(read):
    header = '<MEDIA_DESCRIPTOR MEDIA_URL="file:///a.wav" MIME_TYPE="audio/x-wav" TIME_ORIGIN="500"/>'
    assert read(document(FIELD_NOTES, header)).utterances[0].start == 1.5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + document({'TIER_ID="A"': aligned("a", "t1", "t2", "&b;")}), "entities"),
        ("<a>" * 33, "nested deeper than the limit of 32"),
        ("<html/>", "not an ELAN file"),
        ("", "not an ELAN file"),
        (document({'TIER_ID="A"': aligned("a", "t1", "t9", "x")}), "'t9' is missing"),
        (document({'TIER_ID="A"': referring("a", "b", "x") + referring("b", "a", "y")}), "has no time"),
    ],
    ids=["entity", "nesting", "html", "empty", "slot", "circle"],
)
def test_what_cannot_be_read_is_named(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "a.eaf").open("wb") as file:
        file.truncate(64_000_001)
    with pytest.raises(InputError, match="larger than the limit of 64 MB"):
        read_transcript(tmp_path / "a.eaf")
