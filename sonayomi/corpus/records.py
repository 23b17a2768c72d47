"""The record of a result: what it was made from, and what the machine wrote. docs/corrections.md has its format.

It is `.sonayomi/NAME.record` in the result's folder. Callers that write hold `locks.editing`.
"""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from sonayomi.annotations.writing import write_atomically
from sonayomi.corpus.digests import digest_of
from sonayomi.corpus.locks import STATE_FOLDER
from sonayomi.transcript import Tier
from sonayomi_wire.errors import InputError

_FORMAT = "sonayomi-record"
_VERSION = 1
_LONGEST_NAME_BYTES = 248  # file systems allow 255, with the suffix


@dataclass(frozen=True, kw_only=True)
class Fixed:
    """What a person has set in one tier of phones: the starts, and the labels, of the phonemes that start here."""

    starts: tuple[float, ...] = ()
    labels: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Record:
    """
    Attributes
    ----------
    made_from
        A digest or a short value for each input and option. None is a model or rules that only a server knows.
    digest
        Of the file as it was written. It is empty if the file had a person's work in it even then.
    language
        The code, which helps to tell the encoding that an editor saved it in.
    tiers
        By name, as the machine made them. Whatever else the file has is a person's.
    speakers
        By the name of each tier of phones. A lone speaker is None.
    words
        By the name of each tier of phones, for a file that has no tier of words.
    fixed
        By the name of each tier of phones: the corrections that were carried over into `tiers`.
    """

    made_from: Mapping[str, str | None]
    digest: str = ""
    language: str | None = None
    tiers: Mapping[str, Tier] = field(default_factory=dict)
    speakers: Mapping[str, str | None] = field(default_factory=dict)
    words: Mapping[str, Tier] = field(default_factory=dict)
    fixed: Mapping[str, Fixed] = field(default_factory=dict)


class DamagedRecordError(InputError):
    """The result can still be treated as one that has no record."""


def staged_path(result: Path) -> Path:
    """Where a new version waits for `commit`. It has the result's name, from which readers tell its format."""
    return result.parent / STATE_FOLDER / result.name


def _beside_staged(result: Path, suffix: str) -> Path:
    name = os.fsencode(result.name)
    stem = result.name if len(name) <= _LONGEST_NAME_BYTES else digest_of(name)
    return staged_path(result).with_name(stem + suffix)


def _record_path(result: Path) -> Path:
    return _beside_staged(result, ".record")


def _next_path(result: Path) -> Path:
    return _beside_staged(result, ".next")


def _was_cut_short_after_commit(result: Path) -> bool:
    return _next_path(result).exists() and not staged_path(result).exists()


def read_record(result: Path) -> Record | None:
    """None for a result that has no record, as those of earlier releases have not."""
    try:
        path = _next_path(result) if _was_cut_short_after_commit(result) else _record_path(result)
        content = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise InputError(f"{result}: its record cannot be read: {error.strerror}") from error
    try:
        fields = json.loads(content)
        if fields["format"] != _FORMAT:
            raise ValueError
        if (version := fields["version"]) == _VERSION:
            return _parsed(fields)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise DamagedRecordError(f"{path}: the record is damaged") from None
    raise InputError(f"{path}: its version is {version}, and this Sonayomi reads version {_VERSION}")


def _parsed(fields: Any) -> Record:
    def tier(stored: Any) -> Tier:
        entries = tuple((float(start), float(end), str(text)) for start, end, text in stored["entries"])
        unlabelled = tuple(map(float, stored["unlabelled"]))
        return Tier(
            name=str(stored["name"]), entries=entries, has_points=bool(stored["has_points"]), unlabelled=unlabelled
        )

    def fixed(stored: Any) -> Fixed:
        return Fixed(starts=tuple(map(float, stored["starts"])), labels=tuple(map(float, stored["labels"])))

    def text_or_none(value: object) -> str | None:
        return None if value is None else str(value)

    if not fields["speakers"].keys() <= fields["tiers"].keys():
        raise ValueError
    return Record(
        made_from={name: text_or_none(value) for name, value in fields["made_from"].items()},
        digest=str(fields["digest"]),
        language=text_or_none(fields["language"]),
        tiers={name: tier(each) for name, each in fields["tiers"].items()},
        speakers={name: text_or_none(each) for name, each in fields["speakers"].items()},
        words={name: tier(each) for name, each in fields["words"].items()},
        fixed={name: fixed(each) for name, each in fields["fixed"].items()},
    )


def _text(record: Record) -> str:
    def tiers(by_name: Mapping[str, Tier]) -> dict[str, Any]:
        return {key: vars(tier) for key, tier in by_name.items()}

    fields = {
        "format": _FORMAT,
        "version": _VERSION,
        "made_from": record.made_from,
        "digest": record.digest,
        "language": record.language,
        "speakers": record.speakers,
        "fixed": {name: asdict(each) for name, each in record.fixed.items()},
        "words": tiers(record.words),
        "tiers": tiers(record.tiers),
    }
    return json.dumps(fields, separators=(",", ":")) + "\n"


def write_record(result: Path, record: Record) -> None:
    """For the result as it stands."""
    _settle(result)
    write_atomically(_record_path(result), _text(record))


def stage(result: Path, text: str | Iterable[str]) -> Path:
    """Write a new version where it can be read back before it is committed."""
    _settle(result)
    try:
        write_atomically(staged_path(result), text)
    except InputError as error:
        raise InputError(str(error).replace(str(staged_path(result)), str(result))) from error
    return staged_path(result)


def commit(result: Path, record: Record) -> None:
    """Put the staged version in place. Wherever a run is killed, `read_record` gives the record of the file there."""
    write_atomically(_next_path(result), _text(record))
    try:
        staged_path(result).replace(result)
    except OSError as error:
        raise InputError(f"{result}: cannot be written: {error.strerror}") from error
    finally:
        _settle(result)


def _settle(result: Path) -> None:
    """Finish a commit that got as far as the result, and forget one that did not."""
    try:
        if _was_cut_short_after_commit(result):
            _next_path(result).replace(_record_path(result))
        _next_path(result).unlink(missing_ok=True)
        staged_path(result).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{result}: cannot be written: {error.strerror}") from error
