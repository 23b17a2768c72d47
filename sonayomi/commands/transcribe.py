"""Write down what is said in a recording and by whom, and align it."""

import argparse
from dataclasses import fields, replace

from sonayomi.commands.common import UsageError, as_usage_error, language_of, report
from sonayomi.commands.corpus_flags import add_corpus_flags, runner_of, speech_model_folder
from sonayomi.commands.labelling import Labelling
from sonayomi.commands.request_options import options_of
from sonayomi.commands.transcript_flags import (
    add_only_tiers_flag,
    add_transcript_flags,
    transcripts_of,
    unknown_words_file,
)
from sonayomi.corpus.digests import Digests
from sonayomi.corpus.locks import STATE_FOLDER
from sonayomi.corpus.readers import Aligner
from sonayomi.corpus.runner import CorpusRunner
from sonayomi.corpus.saved_transcripts import persons_transcript, saved_transcript
from sonayomi.corpus.transcribing import SpeechModel, Transcriber
from sonayomi.options import AlignOptions, TranscribeOptions
from sonayomi_wire.limits import check_speakers
from sonayomi_wire.speech_models import CONVERTED_WEIGHTS, DEFAULT_SPEECH_MODEL, WEIGHTS, fetch_speech_model, hub_name

_FOR_TRANSCRIPTS = ("text", "phonemes", "tier", "phonemic")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_transcript_flags(parser)
    add_only_tiers_flag(parser)
    add_corpus_flags(parser, TranscribeOptions)


def run(arguments: argparse.Namespace) -> int:
    options = _options_of(arguments)
    runner = runner_of(arguments)
    labelling = Labelling(arguments, runner)
    if labelling.recordings and not arguments.server and not arguments.ray_address:
        with as_usage_error():
            fetch_speech_model(arguments.speech_model or "")  # now, so that a failure is told once
    transcriber = _transcriber_of(arguments, options, labelling)
    transcripts = [saved.path for saved in transcriber.saved.values()]
    unknown_words = unknown_words_file(arguments, labelling.recordings, transcripts)
    persons = map(persons_transcript, labelling.recordings)
    other_inputs = [*transcripts, *persons, arguments.dictionary, arguments.letters]
    labelling.run(transcriber, other_inputs=other_inputs, unknown_words=unknown_words)
    labelling.summarise("transcribed")
    _say_where_saved(transcriber, runner)
    labelling.invite_review()
    return runner.exit_status


def _transcriber_of(arguments: argparse.Namespace, options: TranscribeOptions, labelling: Labelling) -> Transcriber:
    places = {each: saved_transcript(each, arguments.output_dir, labelling.result_of) for each in labelling.recordings}
    shared = {option.name: getattr(options, option.name) for option in fields(AlignOptions)}
    shared["language"] = language_of(arguments.language, arguments.model)
    return Transcriber(
        options=options,
        model=_speech_model_of(arguments),
        aligner=Aligner(AlignOptions(**shared), transcripts_of(arguments), report),
        saved={recording: saved for recording, saved in places.items() if saved},
        is_saving=bool(arguments.output_dir),
        makes_all_again=arguments.overwrite or arguments.explain,  # only transcribing explains its own decisions
        report=report,
    )


def _speech_model_of(arguments: argparse.Namespace) -> SpeechModel:
    if arguments.server and not arguments.speech_model:
        return SpeechModel(name="the server's default Whisper", identity=None)
    if not (folder := speech_model_folder(arguments)):
        name = hub_name(arguments.speech_model or DEFAULT_SPEECH_MODEL)
        return SpeechModel(name=name, identity=name)
    # Its weights may be gigabytes, so their digest is remembered where there is a folder for that.
    digests = Digests((arguments.output_dir or folder) / STATE_FOLDER / "speech-model-digests.json")
    identity = digests.of_folders([folder], ("*.json", WEIGHTS, CONVERTED_WEIGHTS))
    if arguments.output_dir and arguments.output_dir.is_dir():
        digests.save()
    return SpeechModel(name=folder.resolve().name, identity=identity)


def _say_where_saved(transcriber: Transcriber, runner: CorpusRunner) -> None:
    paths = transcriber.written
    if paths:
        others = f" and {len(paths) - 1} more" if len(paths) > 1 else ""
        report(f"saved the transcript {paths[0]}{others}; edit there or in the review, and run again with --update")
    elif runner.done and not transcriber.is_saving:
        report("with --output-dir, the transcript is also saved, for you to correct")


def _options_of(arguments: argparse.Namespace) -> TranscribeOptions:
    for name in _FOR_TRANSCRIPTS:
        if getattr(arguments, name):
            raise UsageError(f"--{name} is for a transcript that you have, which `sonayomi align` takes")
    if arguments.dictionary and not (arguments.language or arguments.model or arguments.letters):
        raise UsageError("--dictionary needs --language, which says how to read its pronunciations")
    with as_usage_error():
        check_speakers(arguments.speakers)
    options = options_of(arguments, TranscribeOptions)
    is_chosen = arguments.language or arguments.model
    return replace(options, language=language_of(arguments.language, arguments.model) if is_chosen else "")
