"""The options records, and the keywords, flags and messages that follow from them."""

import argparse
import inspect
from dataclasses import dataclass, field

import pytest

from sonayomi import AlignOptions, Client, InputError, MeasureOptions, RecognizeOptions
from sonayomi.commands.option_flags import add_option_flags
from sonayomi.commands.request_options import options_of
from sonayomi.options import FLAG
from sonayomi.transport.requests import start_message
from tests.support import SAMPLE

RECORDS = {"recognize": RecognizeOptions, "stream": RecognizeOptions, "align": AlignOptions, "measure": MeasureOptions}


@pytest.mark.parametrize("name", RECORDS)
def test_a_method_shows_its_own_arguments_and_every_option(name):
    method = getattr(Client, name)
    own = dict(inspect.signature(method.__wrapped__).parameters)
    options = inspect.signature(RECORDS[name]).parameters
    shown = dict(inspect.signature(method).parameters)
    assert own.pop("options").default == RECORDS[name]()
    assert shown.pop("options").default is None
    assert shown == own | options


def test_a_new_field_becomes_a_flag_and_reaches_the_message():
    @dataclass(frozen=True, kw_only=True)
    class Extended(AlignOptions):
        keep_segments: bool = field(default=False, metadata={FLAG: {"help": "the message has this field"}})

    parser = argparse.ArgumentParser()
    parser.set_defaults(model=None)
    add_option_flags(parser, Extended)
    message = start_message(options_of(parser.parse_args(["--keep-segments", "--stress"]), Extended)).options
    assert {each.name: value for each, value in message.ListFields()} == {
        "language": "ja",
        "keep_segments": True,
        "stress": True,
    }


def test_a_record_serves_many_requests():
    aligning = AlignOptions(dictionary=iter([("moon", "M UW N")]))
    recognising = RecognizeOptions(phones=iter("ak"))
    for _ in range(2):
        assert [entry.word for entry in start_message(aligning).dictionary] == ["moon"]
        assert start_message(recognising).options.phones == ["a", "k"]


def test_a_record_means_what_its_keywords_do_and_a_keyword_replaces_a_field(client):
    options = AlignOptions(symbols="ipa", explain=True)
    whole = client.align(SAMPLE, "赤い月", options=options)
    assert whole == client.align(SAMPLE, "赤い月", symbols="ipa", explain=True)
    assert whole.rule_firings
    plain = client.align(SAMPLE, "赤い月", options=options, explain=False)
    assert (plain.rule_firings, plain.phonemes[5].phoneme) == ({}, whole.phonemes[5].phoneme)


def test_the_options_of_another_request_are_refused(client):
    with pytest.raises(InputError, match="measure takes MeasureOptions, not AlignOptions"):
        client.measure(SAMPLE, options=AlignOptions())
    with pytest.raises(TypeError, match="stress"):
        client.recognize(SAMPLE, stress=True)
