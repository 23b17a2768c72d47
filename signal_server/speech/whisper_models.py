"""The speech models that one server offers. A caller cannot make it download or read any other."""

import threading
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from sonayomi_wire.errors import InputError
from sonayomi_wire.settings import CORES
from sonayomi_wire.speech_models import USUAL_SPEECH_MODELS, fetch_speech_model, hub_name

if TYPE_CHECKING:
    from signal_server.speech.whisper import Whisper

WHISPER_LANES = min(4, CORES)
_MOST_LOADED = 2


class SpeechModels:
    """The first of `offered` is the default. With `takes_folders`, a caller may name any folder by its full path."""

    def __init__(self, offered: Sequence[str] = USUAL_SPEECH_MODELS, *, takes_folders: bool = False) -> None:
        self._offered = offered
        self._takes_folders = takes_folders
        self._loaded: dict[Path, Whisper] = {}
        self._loading = threading.Lock()

    def chosen(self, name: str) -> "Whisper":
        name = name or self._offered[0]
        is_offered = hub_name(name) in map(hub_name, self._offered)
        if not is_offered and not (self._takes_folders and Path(name).is_absolute()):
            raise InputError(
                f"this server does not offer the speech model {name[:80]!r}; there is {', '.join(self._offered)}."
                " Its --speech-models names them"
            )
        folder = fetch_speech_model(name)
        from signal_server.speech.whisper import Whisper  # here, because it needs an extra

        with self._loading:
            whisper = self._loaded.pop(folder, None) or Whisper(folder, lanes=WHISPER_LANES)
            latest_last = [*self._loaded.items(), (folder, whisper)]
            self._loaded = dict(latest_last[-_MOST_LOADED:])
        return whisper
