"""What a run knows of a speaker, and how that goes in with a request."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

from sonayomi.corpus.lobanov import VowelSpace
from sonayomi.options import MeasureOptions, Options

_Options = TypeVar("_Options", bound=Options)


@dataclass(frozen=True, kw_only=True)
class SpeakerProfile:
    """What is None is found in each recording by itself."""

    channel: int | None = None
    formant_ceiling_hz: float | None = None
    vowel_space: VowelSpace | None = None  # it normalises the readings that come back


# By the speaker's name in one recording. "" is for one who has no name or is not listed.
Profiles: TypeAlias = Mapping[str, SpeakerProfile]


def with_profiles(options: _Options, profiles: Profiles) -> _Options:
    """A request names a channel only if all its speakers are on it. Otherwise the server finds each one's."""
    channels = {profile.channel for profile in profiles.values()}
    if len(channels) == 1 and None not in channels:
        options = replace(options, channel=channels.pop())
    ceilings_hz = {name: hertz for name, profile in profiles.items() if (hertz := profile.formant_ceiling_hz)}
    if ceilings_hz and isinstance(options, MeasureOptions):
        return replace(options, formant_ceilings_hz=ceilings_hz)
    return options
