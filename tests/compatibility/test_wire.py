"""A client that was built from a release's .proto files still works."""

import re
import subprocess
import sys
from importlib import import_module

import grpc
import pytest
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from sonayomi_wire.v1 import recognizer_pb2, recognizer_pb2_grpc
from tests.compatibility.releases import RELEASES, SAMPLE_NAME, SPOKEN, spoken
from tests.support import PATIENCE_SECONDS

FILES = ["audio", "decoding", "recognizer"]
MISREAD = pytest.mark.xfail(
    strict=True, raises=AssertionError, reason="it is read アカイキキ, with 2 of its 8 phonemes wrong"
)


@pytest.fixture(scope="module", params=RELEASES)
def release(request):
    return RELEASES[request.param]


@pytest.fixture(scope="module")
def old_pool(release, tmp_path_factory):
    """The release's definitions, apart from today's, which have the same names."""
    compiled = tmp_path_factory.mktemp("proto") / "descriptors"
    protoc = [sys.executable, "-m", "grpc_tools.protoc", "--proto_path=.", "--include_imports"]
    arguments = [f"--descriptor_set_out={compiled}", "sonayomi_wire/v1/recognizer.proto"]
    subprocess.run([*protoc, *arguments], cwd=release / "proto", check=True)
    pool = descriptor_pool.DescriptorPool()
    for file in descriptor_pb2.FileDescriptorSet.FromString(compiled.read_bytes()).file:
        pool.Add(file)
    return pool


@pytest.fixture(scope="module")
def call(old_pool, address):
    """Calls an RPC with the release's messages. A request is given as a dictionary of its fields."""
    service = old_pool.FindServiceByName("sonayomi.v1.Recognizer")

    def call_method(name, *requests):
        method = service.methods_by_name[name]
        request_type, response_type = map(message_factory.GetMessageClass, (method.input_type, method.output_type))
        messages = [request_type(**fields) for fields in requests]
        connect = channel.stream_stream if method.client_streaming else channel.unary_unary
        rpc = connect(f"/{service.full_name}/{name}", request_type.SerializeToString, response_type.FromString)
        sent = iter(messages) if method.client_streaming else messages[0]
        return rpc(sent, timeout=PATIENCE_SECONDS, wait_for_ready=True)

    with grpc.insecure_channel(address) as channel:
        yield call_method


@pytest.fixture(scope="module")
def content(release):
    return (release / SAMPLE_NAME).read_bytes()


@pytest.fixture(scope="module")
def recognised(call, content):
    options = {"explain": True, "keep_segments": True}
    return call("Recognize", {"audio": {"file_content": content}, "options": options})


def shape_of(field):
    named_type = field.message_type or field.enum_type
    return {
        "number": field.number,
        "type": field.type,
        "type name": named_type and named_type.full_name,
        "repeated": field.is_repeated,
        "has presence": field.has_presence,
        "oneof": field.containing_oneof and field.containing_oneof.name,
    }


def contract_of(file):
    """Every field, enum value and RPC of a file, by its full name."""
    contract = {}
    messages, enums = list(file.message_types_by_name.values()), list(file.enum_types_by_name.values())
    while messages:
        message = messages.pop()
        messages += message.nested_types
        enums += message.enum_types
        contract |= {field.full_name: shape_of(field) for field in message.fields}
    for enum in enums:
        contract |= {f"{enum.full_name}.{value.name}": value.number for value in enum.values}
    for service in file.services_by_name.values():
        for rpc in service.methods:
            types = (rpc.input_type.full_name, rpc.output_type.full_name)
            contract[rpc.full_name] = (*types, rpc.client_streaming, rpc.server_streaming)
    return contract


@pytest.mark.parametrize("name", FILES)
def test_nothing_is_renumbered_retyped_or_removed(old_pool, name):
    old = contract_of(old_pool.FindFileByName(f"sonayomi_wire/v1/{name}.proto"))
    today = contract_of(import_module(f"sonayomi_wire.v1.{name}_pb2").DESCRIPTOR)
    assert old
    assert {key: today.get(key) for key in old} == old


def test_an_old_client_recognises(recognised):
    assert (recognised.language, recognised.integration) == ("ja", "best-path")
    assert any(evidence.measurement.quantity for evidence in recognised.phonemes[1].explanation.evidence)
    assert recognised.rule_firings and recognised.memberships and recognised.segments
    assert re.fullmatch(r"a k a i \S+ \S+ k i", spoken(recognised.phonemes))
    assert re.fullmatch("アカイ.キ", recognised.spelling)


@pytest.mark.parametrize("release", [pytest.param("34b2e84", marks=MISREAD), "76bf76d"], indirect=True)
def test_a_releases_sample_is_read_as_it_was(recognised):
    assert spoken(recognised.phonemes) == SPOKEN
    assert recognised.spelling == "アカイツキ"


def test_an_old_client_searches_for_words(call, content):
    search = {"vocabulary": "赤い月\n青い空\n", "decoding": {"nbest": 2}}
    reading = call("Recognize", {"audio": {"file_content": content}, "options": {"search": search}})
    assert reading.hypotheses[0].text == "赤い月"


def test_an_old_client_aligns(call, content):
    dictionary = [{"word": "月", "pronunciation": "ts u k i"}]
    reading = call("Align", {"audio": {"file_content": content}, "text": "赤い月", "dictionary": dictionary})
    assert spoken(reading.phonemes) == SPOKEN
    assert "".join(word.text for word in reading.words) == "赤い月"
    assert len(reading.moras) == 5


def test_an_old_client_streams(call, content, recognised):
    start = {"start": {"upload": {"total_bytes": len(content)}}}
    responses = list(call("Stream", start, {"audio": content[:5000]}, {"audio": content[5000:]}))
    phonemes = [phoneme for response in responses for phoneme in response.part.phonemes]
    assert spoken(phonemes) == spoken(recognised.phonemes)
    assert responses[-1].is_last


@pytest.mark.parametrize("release", ["76bf76d"], indirect=True)
def test_an_old_client_measures(call, content):
    reading = call("Measure", {"audio": {"file_content": content}, "text": "赤い月"})
    assert spoken(reading.phonemes) == SPOKEN
    assert {"duration_ms", "f0_hz", "f1_hz"} <= set(reading.phonemes[3].measures)


def test_an_old_client_is_told_of_unusable_audio(call):
    with pytest.raises(grpc.RpcError) as failure:
        call("Recognize", {"audio": {"file_content": b"This is not audio."}})
    assert failure.value.code() == grpc.StatusCode.INVALID_ARGUMENT


def test_the_shipped_stubs_keep_their_import_path(address, content, recognised):
    request = recognizer_pb2.RecognizeRequest(audio={"file_content": content})
    with grpc.insecure_channel(address) as channel:
        stub = recognizer_pb2_grpc.RecognizerStub(channel)
        reading = stub.Recognize(request, timeout=PATIENCE_SECONDS, wait_for_ready=True)
    assert spoken(reading.phonemes) == spoken(recognised.phonemes)
