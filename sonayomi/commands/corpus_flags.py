"""The flags of every command that works through recordings, and the runner that they ask for."""

import argparse
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

from sonayomi.annotations.formats import FORMATS, Format
from sonayomi.commands.common import UsageError, add_client_flags, as_usage_error, check_names, open_client, report
from sonayomi.commands.option_flags import add_option_flags
from sonayomi.corpus.jobs import AnyClient
from sonayomi.corpus.outputs import Outputs
from sonayomi.corpus.profiles import SpeakerProfile
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.runner import CorpusRunner, OpenClient
from sonayomi.options import Options
from sonayomi_wire.errors import InputError
from sonayomi_wire.speech_models import hub_name


def add_corpus_flags(
    parser: argparse.ArgumentParser, record: type[Options], formats: Sequence[str] = tuple(FORMATS)
) -> None:
    """The first format is the default."""
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="an audio file, or a folder of them")
    parser.add_argument("--format", choices=formats, default=formats[0])
    parser.add_argument("--output-dir", type=Path, metavar="DIR", help="write the results to files here")
    rerun = parser.add_mutually_exclusive_group()
    rerun.add_argument("--overwrite", action="store_true", help="replace results that exist, instead of keeping them")
    rerun.add_argument(
        "--update", action="store_true", help="make the results that are out of date again, and keep their corrections"
    )
    add_option_flags(parser, record)
    add_client_flags(parser)
    add_ray_flag(parser)


def add_ray_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--ray-address", metavar="ADDRESS", help="spread the recordings over this Ray cluster")


def checked_format(arguments: argparse.Namespace) -> Format:
    if arguments.explain and not FORMATS[arguments.format].holds_explanations:
        raise UsageError(f"the {arguments.format} format has no room for --explain; use text or json")
    check_channel(arguments)
    try:
        return FORMATS[arguments.format].with_only_tiers(getattr(arguments, "only_tiers", None) or ())
    except InputError as error:
        raise UsageError(f"--only-tiers: {error}") from error


def check_channel(arguments: argparse.Namespace) -> None:
    if arguments.channel is not None and not 1 <= arguments.channel < 1 << 16:
        raise UsageError("--channel counts from 1")


def runner_of(arguments: argparse.Namespace, open_own_client: OpenClient | None = None) -> CorpusRunner:
    profile = SpeakerProfile(channel=arguments.channel, formant_ceiling_hz=getattr(arguments, "formant_ceiling", None))
    return CorpusRunner(open_own_client or partial(open_any_client, arguments), report=report, profile=profile)


def outputs_of(
    arguments: argparse.Namespace, recordings: Iterable[Recording] = (), other_inputs: Iterable[Path | None] = ()
) -> Outputs:
    if arguments.update and not arguments.output_dir:
        raise UsageError("--update needs --output-dir, where the results are")
    inputs = [recording.path for recording in recordings]
    inputs += filter(None, other_inputs)
    return Outputs(folder=arguments.output_dir, overwrite=arguments.overwrite, update=arguments.update, inputs=inputs)


def open_any_client(arguments: argparse.Namespace, recordings: int) -> AnyClient:
    if not arguments.ray_address:
        return open_client(arguments)
    if arguments.server:
        raise UsageError("--ray-address cannot go with --server: each worker starts its own servers")
    check_names(arguments)
    try:
        from sonayomi.corpus.ray_client import RayClient
    except ModuleNotFoundError as error:
        raise UsageError("--ray-address needs Ray: install Sonayomi with its `ray` extra") from error
    with as_usage_error():
        return RayClient(
            arguments.ray_address,
            model=arguments.model,
            rules=arguments.rules,
            speech_model=speech_model_folder(arguments),
            recordings=recordings,
        )


def speech_model_folder(arguments: argparse.Namespace) -> Path | None:
    """None where `--speech-model` is a name, or is left to a running server."""
    name = getattr(arguments, "speech_model", None)
    return Path(name) if name and not arguments.server and Path(hub_name(name)).is_dir() else None
