"""Whatever is sent, the answer is a result or INVALID_ARGUMENT: never a crash, and never a number that is not one."""

import io
from contextlib import contextmanager, suppress

import grpc
import numpy as np
import pytest
from google.protobuf.descriptor import FieldDescriptor
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.common.audio_forms import encode
from signal_server.audio.containers import read_file
from signal_server.audio.decoding import decode
from signal_server.audio.intake import Intake
from signal_server.features.smoothing import moving_average, valley_depth
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import Limits
from sonayomi_wire.v1.audio_pb2 import Audio, Upload
from sonayomi_wire.v1.signal_pb2 import Grammar, Queries, Query, Transcript
from tests.support import spoken

SPEECH = spoken()[3000:9000] / 32768
FILES = [
    encode(SPEECH, 16000, *form) for form in (("WAV",), ("FLAC",), ("OGG", "OPUS"), ("AIFF",), ("MP3",), ("NIST",))
]
NUMBERS = st.sampled_from([0, 0.3, 5, 20, 200, 1000, 4000, 8000]) | st.floats()
LIKELY = {"band": {"high_hz": 4000}, "other_band": {"high_hz": 900}, "span": {"start_ms": 50, "end_ms": 200}}


def messages(descriptor):
    """Any fields of the message, with any values. Bands and spans are mostly sound, to get past their checks."""

    def values(field):
        if field.message_type and field.message_type.GetOptions().map_entry:
            return st.dictionaries(*map(values, field.message_type.fields), max_size=2)
        if field.message_type:
            found = st.deferred(lambda: messages(field.message_type))
            found = st.one_of(*[st.just(LIKELY[field.name])] * 3, found) if field.name in LIKELY else found
        else:
            found = {
                FieldDescriptor.TYPE_DOUBLE: NUMBERS,
                FieldDescriptor.TYPE_BYTES: st.binary(max_size=9) | st.deferred(grammars),
                FieldDescriptor.TYPE_SINT32: st.integers(-3, 3),
                FieldDescriptor.TYPE_BOOL: st.booleans(),
                FieldDescriptor.TYPE_STRING: st.sampled_from(["a", "k", "pau"]) | st.text(max_size=4),
            }.get(field.type, st.integers(0, 8) | st.integers(0, 2**31 - 1))
        return st.lists(found, max_size=3) if field.is_repeated else found

    fields = {field.name: values(field) for field in descriptor.fields}
    needed = {name: fields.pop(name) for name in (*LIKELY, "contour", "level") if name in fields}
    return st.fixed_dictionaries(needed, optional=fields)


def grammars():
    lexicon = {"words": [{"pronunciations": [{"phonemes": [name]}]} for name in "aki"]}
    return messages(Grammar.DESCRIPTOR).map(lambda fields: Grammar(**fields | {"lexicon": lexicon}).SerializeToString())


@contextmanager
def answered_or_refused():
    try:
        yield
    except grpc.RpcError as error:
        assert error.code() == grpc.StatusCode.INVALID_ARGUMENT, error.details()


@pytest.mark.parametrize("kind", list(Query.DESCRIPTOR.fields), ids=lambda field: field.name)
@settings(max_examples=40)
@given(data=st.data())
def test_any_query(read, kind, data):
    query = Query(**{kind.name: data.draw(messages(kind.message_type))})
    with answered_or_refused():
        answer = str(read(SPEECH, Queries(queries=[query]))[1].answers.answers[0])
        assert ": nan" not in answer
        assert "inf\n" not in answer


@settings(max_examples=60)
@given(messages(Transcript.DESCRIPTOR))
def test_any_transcript(read, transcript):
    with answered_or_refused():
        opened = read(SPEECH, transcript=Transcript(**transcript))[0].opened
        assert opened.alignment or not transcript.get("words")


@settings(max_examples=60)
@given(st.binary(min_size=1280, max_size=1280), st.sampled_from([0, 4000, 44100, 2**32 - 1]), st.integers(0, 70))
def test_any_samples(read, content, rate_hz, channels):
    with answered_or_refused():
        audio = Audio(samples={"float32": content, "rate_hz": rate_hz, "channels": channels})
        assert read(audio, Queries(queries=[Query(spot={"beam": 4})]))[1].answers.answers[0].lattice.spots


@st.composite
def spoiled_files(draw):
    content = bytearray(draw(st.sampled_from(FILES)))
    for position, byte in draw(st.lists(st.tuples(st.integers(0, 120), st.integers(0, 255)), max_size=4)):
        content[position] = byte
    return bytes(content[: draw(st.none() | st.integers(0, len(content)))])


@settings(max_examples=300)
@given(spoiled_files())
def test_any_spoiled_file_whole_or_live(content):
    limits = Limits(audio_seconds=30)
    with suppress(InputError):
        assert all(np.isfinite(block.samples).all() for block in decode(read_file(io.BytesIO(content), limits), limits))
    with suppress(InputError):
        intake = Intake(Upload(live=True), limits)
        assert sum(len(block.samples) for block in (*intake.add(content), *intake.finish())) > 0


@given(st.lists(st.floats(0, 100), min_size=1, max_size=30), st.integers(0, 20))
def test_the_compiled_filters_match_their_definitions(numbers, width):
    values = np.array(numbers)
    half = width // 2

    def around(values, index):
        return values[np.arange(index - half, index + half + 1).clip(0, len(values) - 1)]

    means = [around(values, index).mean() for index in range(len(values))]
    assert moving_average(values, width) == pytest.approx(means, abs=1e-9)
    assert moving_average(np.column_stack([values, values]), width)[:, 1] == pytest.approx(means, abs=1e-9)
    closed = [min(around(values, n).max() for n in range(i - half, i + half + 1)) for i in range(len(values))]
    assert valley_depth(values, width) == pytest.approx(closed - values)
