import dataclasses
import pickle

import pytest

import sonayomi
from sonayomi import InputError, Reading
from sonayomi.transport.messages import reading_from
from sonayomi_wire import chunking as parts
from sonayomi_wire.joining import joined_fields
from sonayomi_wire.v1 import recognizer_pb2 as wire
from tests.support import SAMPLE

RECORDS = [each for name in sonayomi.__all__ if dataclasses.is_dataclass(each := getattr(sonayomi, name))]


def part(phoneme, second, scores):
    times = {"start_seconds": second, "end_seconds": second + 1}
    return wire.Reading(
        phonemes=[wire.Phoneme(phoneme=phoneme, **times)],
        language="en",
        integration="close",
        spelling=phoneme,
        words=[wire.Interval(text=phoneme, **times)],
        rule_firings={"shared": 2, phoneme: 1},
        memberships={phoneme: wire.Membership(values=[0], certainties=[1])},
        hypotheses=[wire.Hypothesis(text=text, score=score, first_rank=1) for text, score in scores.items()],
    )


def test_messages_and_records_join_alike():
    messages = [part("a", 0, {"x": -0.1, "y": -1}), part("b", 1, {}), part("c", 2, {"z": -0.2, "w": -3})]
    whole = Reading.joined([reading_from(message) for message in messages])
    assert whole == reading_from(parts.joined(messages))
    assert (whole.spelling, whole.duration, list(whole.memberships)) == ("abc", 3, ["a", "b", "c"])
    assert [word.text for word in whole.words] == ["a", "b", "c"]
    assert whole.rule_firings == {"a": 1, "b": 1, "c": 1, "shared": 6}
    assert [(each.text, each.score) for each in whole.hypotheses] == [("x z", -0.3), ("y z", -1.2)]


def test_the_hypotheses_of_a_single_part_are_kept_whole():
    spoken = part("a", 0, {"x": -1, "y": -2})
    assert list(parts.joined([spoken, part("b", 1, {})]).hypotheses) == list(spoken.hypotheses)


def test_joining_forgets_no_field_of_the_message():
    assert set(joined_fields([wire.Reading()], wire.Hypothesis)) == set(wire.Reading.DESCRIPTOR.fields_by_name)


def test_a_pickled_reading_still_plots(client):
    reading = client.recognize(SAMPLE)
    restored = pickle.loads(pickle.dumps(reading))
    assert restored == reading
    assert restored.plot(start=0.1, end=0.5).axes[0].get_xlim() == (0.1, 0.5)


def test_a_reading_without_audio_says_why_it_cannot_plot():
    with pytest.raises(InputError, match="came from a stream"):
        reading_from(part("a", 0, {})).plot()


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record.__name__)
def test_a_public_record_describes_every_field(record):
    described = {name for line in record.__doc__.splitlines() for name in line.strip().split(", ")}
    assert {field.name for field in dataclasses.fields(record) if field.init} <= described
