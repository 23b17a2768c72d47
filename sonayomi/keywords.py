"""Makes each field of an options record a keyword argument of the client's method.

A type checker cannot add a record's fields to a signature, but it can copy a constructor's. So each method has a
class here that inherits the options and adds the method's own arguments. None is ever constructed.
"""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from sonayomi.corrections import Corrections
from sonayomi.options import AlignOptions, MeasureOptions, Options, RecognizeOptions, TranscribeOptions
from sonayomi.results import Interval, Progress
from sonayomi.transport.requests import Text
from sonayomi.transport.uploads import AudioLike
from sonayomi_wire.errors import InputError

_Arguments = ParamSpec("_Arguments")
_Client = TypeVar("_Client")
_Result = TypeVar("_Result")


@dataclass(frozen=True, kw_only=True)
class _AudioArguments:
    audio: AudioLike = field(kw_only=False)
    sample_rate_hz: int | None = None
    timeout_seconds: float | None = None
    on_progress: Progress | None = None


@dataclass(frozen=True, kw_only=True)
class _TranscriptArguments(_AudioArguments):
    text: Text | None = field(default=None, kw_only=False)
    phonemes: str | Sequence[str] | None = None
    corrections: Corrections | None = None


@dataclass(frozen=True, kw_only=True)
class RecognizeArguments(_AudioArguments, RecognizeOptions):
    options: RecognizeOptions | None = None


@dataclass(frozen=True, kw_only=True)
class AlignArguments(_TranscriptArguments, AlignOptions):
    options: AlignOptions | None = None


@dataclass(frozen=True, kw_only=True)
class MeasureArguments(_TranscriptArguments, MeasureOptions):
    boundaries: Iterable[Interval] | None = None
    words: Iterable[Interval] = ()
    options: MeasureOptions | None = None


@dataclass(frozen=True, kw_only=True)
class TranscribeArguments(_AudioArguments, TranscribeOptions):
    options: TranscribeOptions | None = None


@dataclass(frozen=True, kw_only=True)
class StreamArguments(RecognizeOptions):
    pieces: Iterable[bytes] = field(kw_only=False)
    options: RecognizeOptions | None = None
    sample_rate_hz: int | None = None
    channels: int = 1
    timeout_seconds: float | None = None


def takes(
    arguments: Callable[_Arguments, Options],
) -> Callable[[Callable[Concatenate[_Client, ...], _Result]], Callable[Concatenate[_Client, _Arguments], _Result]]:
    """Let a method be called with these arguments. The keywords that are options reach it inside its `options`."""

    def decorate(method: Any) -> Any:
        itself = inspect.signature(method)
        defaults = itself.parameters["options"].default
        record = type(defaults)
        option_names = inspect.signature(record).parameters.keys()

        @wraps(method)
        def with_keywords(*positional: Any, options: Options | None = None, **keywords: Any) -> Any:
            if options is not None and not isinstance(options, record):
                raise InputError(f"{method.__name__} takes {record.__name__}, not {type(options).__name__}")
            changes = {name: keywords.pop(name) for name in option_names if name in keywords}
            return method(*positional, options=replace(options or defaults, **changes), **keywords)

        parameters = [itself.parameters["self"], *inspect.signature(arguments).parameters.values()]
        with_keywords.__signature__ = itself.replace(parameters=parameters)  # type: ignore[attr-defined]
        return with_keywords

    return decorate
