"""What a result is made from, in a form that does not change when a corpus is moved or copied."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import TypeAlias

from sonayomi.corpus.digests import Digests, digest_of
from sonayomi.corpus.recordings import Recording
from sonayomi.options import Options
from sonayomi.word_search import WordSearch
from sonayomi_wire.acoustic_models import LARGE, SMALL

MadeFrom: TypeAlias = Mapping[str, str | None]  # None is what only a server knows

_LONGEST_PLAIN_VALUE = 40
_MODEL_FILES = ("*.json", "*.safetensors")
_RULE_FILES = ("**/*.clp", "**/*.toml")
_FILES = ("audio", "transcript", "labels", "dictionary", "model", "rules")
_SUBJECTS = {"command": "the command", "speaker_count": "the option speakers"}
_OF_ONE_RECORDING = ("audio", "transcript", "labels")


def option_values(options: Options) -> dict[str, object]:
    """Those that are not at their default, so that an option which a later release adds makes no result stale."""
    values = {option.name: getattr(options, option.name) for option in fields(options)}
    defaults = type(options)()
    if values["acoustic_model"] == SMALL:  # the default, by its name
        del values["acoustic_model"]
    return {name: value for name, value in values.items() if value != getattr(defaults, name)}


def _as_json(value: object) -> object:
    if isinstance(value, WordSearch):
        return digest_of(value.content)
    return dict(value) if isinstance(value, Mapping) else str(value)


def _short(value: object) -> str:
    """A short value stands as it is, so that a message can show it."""
    text = json.dumps(value, sort_keys=True, ensure_ascii=False, default=_as_json)
    if len(text) > _LONGEST_PLAIN_VALUE:
        return digest_of(text.encode(errors="backslashreplace"))
    return value if isinstance(value, str) else text


def _is_given(value: object) -> bool:
    return value is not None and value is not False and value not in ((), [], {})


def _shipped(package: str, name: str) -> Path:
    spec = find_spec(package)
    return Path(spec.origin if spec and spec.origin else "").parent / name


@dataclass(frozen=True, kw_only=True)
class Origins:
    """What one run makes its results from.

    Attributes
    ----------
    settings
        The command, the request's options and the flags that shape a result, by name.
    model, rules
        The user's folders. The shipped ones count too.
    is_remote
        The server has a model and rules of its own, which cannot be seen from here.
    files_of
        A recording's other inputs: its "transcript" or its "labels".
    """

    digests: Digests
    settings: Mapping[str, object]
    model: Path | None = None
    rules: Sequence[Path] = ()
    is_remote: bool = False
    files_of: Callable[[Recording], Mapping[str, Sequence[Path]]] = field(default=lambda _: {})

    @cached_property
    def shared(self) -> MadeFrom:
        """What all of the run's recordings have in common."""
        settings = {name: _short(value) for name, value in self.settings.items() if _is_given(value)}
        if self.is_remote:
            return {**settings, "model": None, "rules": None}
        descriptions = f"{LARGE}/*/model.json" if settings.get("acoustic_model") == LARGE else "*/model.json"
        models = sorted(path.parent for path in _shipped("signal_server", "models").glob(descriptions))
        rules = [_shipped("rule_server", "knowledge"), *self.rules]
        return {
            **settings,
            "model": self.digests.of_folders(filter(None, [*models, self.model]), _MODEL_FILES),
            "rules": self.digests.of_folders(rules, _RULE_FILES),
        }

    def own(self, recording: Recording) -> dict[str, str]:
        files = {"audio": [recording.path], **self.files_of(recording)}
        return {kind: " ".join(map(self.digests.of_file, paths)) for kind, paths in files.items() if paths}

    def of(self, recording: Recording) -> MadeFrom:
        return {**self.own(recording), **self.shared}

    def of_all(self, recordings: Iterable[Recording]) -> MadeFrom:
        """For one result of many recordings. An input's key is its kind, a colon and its recording's name."""
        own = {
            f"{kind}:{recording.name.as_posix()}": digest
            for recording in recordings
            for kind, digest in self.own(recording).items()
        }
        return {**own, **self.shared}


def restricted(made_from: MadeFrom, recordings: Iterable[Recording]) -> MadeFrom:
    """What `Origins.of_all` would have given for only these."""
    names = {"", *(recording.name.as_posix() for recording in recordings)}
    return {key: value for key, value in made_from.items() if key.partition(":")[2] in names}


def changes(then: MadeFrom, now: MadeFrom) -> list[str]:
    """The keys whose values differ. What was unknown on either side is not known to have changed."""
    keys = dict.fromkeys([*now, *then])
    pairs = {key: (then.get(key, ""), now.get(key, "")) for key in keys}
    return [key for key, (was, value) in pairs.items() if was != value and None not in (was, value)]


def concerns_one_recording(key: str) -> bool:
    return key.partition(":")[0] in _OF_ONE_RECORDING


def cause(key: str, then: MadeFrom, now: MadeFrom) -> str:
    """One of the `changes`, in words."""
    kind, _, name = key.partition(":")
    if name:
        happened = "is new" if key not in then else "changed" if key in now else "is gone"
        return f"the {kind} of {name} {happened}"
    if kind in _FILES:
        return f"the {kind} changed"
    if kind == "speakers":
        return "its speakers' other recordings changed"
    subject = _SUBJECTS.get(kind) or f"the option {kind.replace('_', '-')}"
    was = then.get(key) or "not given"
    value = now.get(key) or "not given"
    if max(len(was), len(value)) > _LONGEST_PLAIN_VALUE:
        return f"{subject} changed"
    return f"{subject} was {was} and is now {value}"
