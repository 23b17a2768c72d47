"""Reads a recipe: the languages, corpora and sounds that one trunk is trained on."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from rule_server.for_training import Table, read_table

IPA = "ipa"
_SETTINGS = {"steps": int, "learning_rate": float, "clipped_share": float, "babble_share": float, "shared_share": float}
_LABELLINGS = ("given", "once", "repeatedly")


@dataclass(frozen=True)
class CorpusPlan:
    manifest: Path
    weight: float = 1.0
    labelling: Literal["given", "once", "repeatedly"] = "once"
    trunk_only: bool = False  # the decoders' tables and the membership functions are not fitted to it
    synthesised_texts: int = 0  # so many of its texts are read by Open JTalk's voice, in place of its audio


@dataclass(frozen=True)
class LanguagePlan:
    code: str
    rows: int
    origin: Path
    corpora: list[CorpusPlan]
    own_steps: int = 0
    plain_share: float = 0.0
    # The rest are for a recipe that needs the encoder.
    steps: int | None = None  # in place of the recipe's
    learning_rate: float | None = None  # likewise
    babble_share: float | None = None  # likewise
    kept_share: float = 0.0  # of the starting model's weights, in the result
    encoded_minutes: int = 120
    untranscribed: Sequence[Path] = ()  # folders of recordings, which the teacher labels


@dataclass(frozen=True)
class Recipe:
    settings: dict[str, Any]
    noises: list[Path]
    music: list[Path]
    languages: list[LanguagePlan]  # IPA, if it is among them, is the last
    shared_share: float  # of the steps, after which each language goes on alone
    is_taught: bool = False  # by the shipped large model


def _corpus(table: Table, entry: Any, root: Path) -> CorpusPlan:
    try:
        plan = CorpusPlan(**{**entry, "manifest": root / entry["manifest"]})
        is_count = isinstance(plan.synthesised_texts, int) and plan.synthesised_texts >= 0
        if plan.weight > 0 and plan.labelling in _LABELLINGS and is_count:
            return plan
    except (TypeError, KeyError):
        pass
    raise table.error(
        "corpora",
        "each has a manifest, and may have a positive weight, trunk_only, a number of synthesised_texts "
        f"and a labelling ({', '.join(_LABELLINGS)})",
    )


def _language(table: Table, code: str, section: Any, root: Path) -> LanguagePlan:
    match section:
        case {"rows": int(rows), "from": str(origin), "corpora": [_, *_] as corpora, **rest} if rows > 0:
            with suppress(TypeError):
                options: dict[str, Any] = {str(name): value for name, value in rest.items()}
                options["untranscribed"] = _paths(table, code, options.get("untranscribed", []), root)
                plan = LanguagePlan(
                    code, rows, Path(origin), [_corpus(table, each, root) for each in corpora], **options
                )
                if code != "ja" and any(each.synthesised_texts for each in plan.corpora):
                    raise table.error(code, "synthesised_texts is for Japanese, the only language with a voice")
                counts = (plan.encoded_minutes, 1 if plan.steps is None else plan.steps)
                if not all(isinstance(count, int) and count > 0 for count in counts):
                    raise table.error(code, "encoded_minutes and steps must be positive whole numbers")
                shares = (plan.plain_share, plan.kept_share, plan.babble_share or 0, plan.learning_rate or 0)
                are_shares = all(0 <= share <= 1 for share in shares)
                if isinstance(plan.own_steps, int) and plan.own_steps >= 0 and are_shares:
                    return plan
    raise table.error(
        code, "not a setting, or a language with rows, from, corpora, and perhaps own_steps and plain_share"
    )


def _paths(table: Table, key: str, listed: Any, root: Path) -> list[Path]:
    if not isinstance(listed, list) or not all(isinstance(name, str) for name in listed):
        raise table.error(key, "must be a list of audio files")
    return [root / name for name in listed]


def read_recipe(path: Path, root: Path) -> Recipe:
    """Its paths start from `root`."""
    table = read_table(path)
    entries = dict(table.entries)
    settings = {name: entries.pop(name) for name in _SETTINGS if name in entries}
    for name, value in settings.items():
        if not isinstance(value, _SETTINGS[name]) or value < 0:  # type: ignore[operator]
            raise table.error(name, f"must be a positive {'whole number' if name == 'steps' else 'decimal'}")
        if name.endswith("_share") and value > 1:  # type: ignore[operator]
            raise table.error(name, "is a share, so it cannot be over 1")
    noises, music = (_paths(table, key, entries.pop(key, []), root) for key in ("noises", "music"))
    if not isinstance(is_taught := entries.pop("taught", False), bool):
        raise table.error("taught", "must be true or false")
    languages = [_language(table, code, section, root) for code, section in entries.items()]
    if not languages or not settings.get("steps"):
        raise table.error("steps", "a recipe needs its steps, and at least one language")
    shared_share = settings.pop("shared_share", 1.0)
    if any(bool(plan.own_steps) != (shared_share < 1) for plan in languages):
        raise table.error("shared_share", "it is under 1 if every language has own_steps, and otherwise 1")
    if not is_taught and any(plan.untranscribed for plan in languages):
        raise table.error("taught", "must be true, so that a teacher labels the untranscribed recordings")
    ipa_last = sorted(languages, key=lambda plan: plan.code == IPA)
    return Recipe(settings, noises, music, ipa_last, shared_share, is_taught)
