"""A speaker is renamed, or a turn given to another, in each timed format."""

from dataclasses import replace
from functools import partial

import pytest

from benchmarks.common.conversations import FORMATS, NAMES
from sonayomi import InputError, Utterance, read_transcript
from sonayomi.annotations.editing.speaker_files import reassigned_file
from sonayomi.annotations.editing.speaker_tiers import Reassignment
from sonayomi.annotations.model_transcripts import model_transcript_text

FIRST, SECOND = NAMES
TURNS = [
    Utterance(text=f"Did {FIRST} say so?", start=0.5, end=2.0, speaker=FIRST),
    Utterance(text="She said nothing at all.", start=2.5, end=4.0, speaker=SECOND),
    Utterance(text="Then who told you?", start=4.5, end=6.0, speaker=FIRST),
    Utterance(text="Nobody told me.", start=6.5, end=8.0, speaker=FIRST),
    Utterance(text="Then who told you?", start=8.5, end=10.0, speaker=SECOND),
]
read = partial(read_transcript, language="en")


def reassigned(path, numbers, name, *, is_renaming=False):
    before = read(path)
    change = Reassignment(turns=tuple(before.utterances[n] for n in numbers), name=name, is_renaming=is_renaming)
    content, _ = reassigned_file(path, before, change, read=read, language="en")
    path.write_bytes(content)
    return read(path).utterances


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(
    ("numbers", "name", "is_renaming"), [([0, 2, 3], "Zoë", True), ([2], SECOND, False), ([2], "CY", False)]
)
def test_only_the_chosen_turns_change_speaker(tmp_path, form, numbers, name, is_renaming):
    suffix, render = FORMATS[form][:2]
    path = tmp_path / f"talk{suffix}"
    path.write_text(render(TURNS), encoding="utf-8")
    before = read(path).utterances
    wanted = [replace(each, speaker=name) if number in numbers else each for number, each in enumerate(before)]
    assert list(reassigned(path, numbers, name, is_renaming=is_renaming)) == wanted


def test_a_turn_that_took_its_name_from_the_moved_one_keeps_its_speaker(tmp_path):
    cues = ["ANN: One thing.", "And another.", "BEN: Quite so."]
    text = "".join(
        f"{n + 1}\r\n00:00:0{2 * n},000 --> 00:00:0{2 * n + 1},500\r\n{x}\r\n\r\n" for n, x in enumerate(cues)
    )
    (path := tmp_path / "talk.srt").write_bytes(text.encode("utf-16"))
    reassigned(path, [0], "BEN")
    assert path.read_bytes() == text.replace("ANN: One", "BEN: One").replace("And", "ANN: And").encode("utf-16")


def test_a_name_stays_text_and_a_moved_turn_takes_its_speakers_channel(tmp_path):
    turns = [replace(each, channel=1 + (each.speaker == SECOND)) for each in TURNS]
    (path := tmp_path / "talk.vtt").write_text(model_transcript_text(turns, model="tiny", language="en"))
    name = '<b>"A" & B --'
    reassigned(path, [1, 4], name, is_renaming=True)
    after = reassigned(path, [0], name)
    assert [(each.speaker, each.channel) for each in after] == [(name, 2)] * 2 + [(FIRST, 1)] * 2 + [(name, 2)]
    assert read(path).model == "tiny"


def test_a_tier_refuses_a_turn_that_overlaps_one_of_its_own(tmp_path):
    render = next(each[1] for each in FORMATS.values() if each[0] == ".TextGrid")
    (path := tmp_path / "talk.TextGrid").write_text(render([replace(TURNS[0], end=3.0), *TURNS[1:]]))
    with pytest.raises(InputError, match=f"overlaps one of {SECOND}'s"):
        reassigned(path, [0], SECOND)
