import pytest

from sonayomi import InputError, Utterance, read_transcript
from sonayomi.annotations.model_transcripts import model_transcript_text

TURNS = (
    Utterance(text="NOTE: a <b> & c --> 1:30.5 &amp; more", start=0.5, end=2.25, speaker="Speaker 1", channel=1),
    Utterance(text="42", start=1.5, end=3601.0, speaker="Speaker 2", channel=2),
    Utterance(text="Remember: it was so.", start=4.0, end=6.0, speaker="Speaker 1", channel=1),
    Utterance(text="And so it is.", start=7.0, end=8.0, speaker="Speaker 1", channel=1),
)
TEXT = model_transcript_text(TURNS, model="my --> models/tiny", language="en")


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "a.vtt").write_bytes(text.encode(encoding))
    return read_transcript(tmp_path / "a.vtt")


@pytest.mark.parametrize(("line_end", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-8-sig"), ("\r\n", "utf-16")])
def test_it_reads_back_as_it_was_written(tmp_path, line_end, encoding):
    transcript = read(tmp_path, TEXT.replace("\n", line_end), encoding)
    assert transcript.utterances == TURNS
    assert (transcript.model, transcript.language) == ("my --> models/tiny", "en")


def test_a_turn_whose_name_alone_was_changed_is_on_that_speakers_channel(tmp_path):
    transcript = read(tmp_path, TEXT.replace("<v.channel2 Speaker 2>", "<v.channel2 Speaker 1>"))
    assert {each.channel for each in transcript.utterances} == {1}


def test_no_break_spaces_in_the_note_are_spaces(tmp_path):
    text = TEXT.replace("made by the model: ", "made\u00a0by the model:\u00a0")
    assert read(tmp_path, text).model == "my --> models/tiny"


def test_a_later_version_is_refused(tmp_path):
    with pytest.raises(InputError, match="its version is 2"):
        read(tmp_path, TEXT.replace("version: 1", "version: 2"))
