"""The viewer's local web server. A request names a recording by its number, and never by a path."""

import json
import re
import threading
from collections.abc import Callable, Mapping, Sequence
from http import HTTPStatus
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sonayomi.corpus.recordings import AUDIO_SUFFIX, Recording
from sonayomi.drawing.sound import load_wav
from sonayomi.results import Progress, Reading
from sonayomi.transcript import Transcript
from sonayomi.transport.uploads import Source
from sonayomi.viewer.companions import COMPANION_SUFFIXES, companions, transcript_beside, with_own_tiers
from sonayomi.viewer.serving import MOST_TEXT_BYTES, GuardedHandler, LocalServer
from sonayomi_wire.connecting import PIECE_BYTES
from sonayomi_wire.errors import InputError
from sonayomi_wire.limits import Limits

# The audio, its language, and a transcript or nothing.
Read = Callable[[Path, str, str | Transcript, Progress | None], Reading]
_RECORDING_PATH = re.compile(r"/recordings/(\d{1,9})/(\w+)(\.\w+)?(?:/(\d{1,4}))?", re.ASCII)  # or a channel


class ViewerServer(LocalServer):
    def __init__(
        self,
        port: int,
        recordings: Sequence[Recording],
        read: Read,
        *,
        channel: int | None,
        tiers: Sequence[str],
        language: str,
        setup: Mapping[str, Any],
    ) -> None:
        self.uploads = TemporaryDirectory(prefix="sonayomi-")
        self.read = read
        self.channel = channel
        self.lock = threading.Lock()
        self.tiers = tiers
        self.language = language
        self.paths = [each.path for each in recordings]
        self.given = len(recordings)
        names = [str(each.name.with_name(each.path.name)) for each in recordings]
        suffixes = {"audioPattern": AUDIO_SUFFIX.pattern, "companionSuffixes": COMPANION_SUFFIXES}
        super().__init__(port, _Handler, {**setup, **suffixes, "recordings": names})

    def server_close(self) -> None:
        super().server_close()
        self.uploads.cleanup()


class _Handler(GuardedHandler):
    server: ViewerServer

    def _route(self) -> None:
        found = _RECORDING_PATH.fullmatch(self.path)
        number, part, suffix = (int(found[1]), found[2], found[3]) if found else (-1, self.path, None)
        is_known = 0 <= number < len(self.server.paths)
        match self.command, part:
            case "GET", "/":
                self._send(self.server.page, "text/html; charset=utf-8")
            case "POST", "/recordings":
                with self.server.lock:
                    number = len(self.server.paths)
                    self.server.paths.append(Path(self.server.uploads.name, f"upload-{number}.audio"))
                self._receive(self.server.paths[number], Limits.audio_bytes)
                self._send_json(number)
            case "POST", "companion" if is_known and number >= self.server.given and suffix in COMPANION_SUFFIXES:
                self._receive(self.server.paths[number].with_suffix(suffix or ""), MOST_TEXT_BYTES)
                self._send_json(number)
            case "GET", "companions" if is_known:
                path = self.server.paths[number]
                self._send_json(companions(path, tiers=self.server.tiers, language=self.server.language))
            case "GET", "sound" if is_known:
                channel = int(found[4]) if found and found[4] else self.server.channel
                source = Source(self.server.paths[number], channel=channel)
                self._send(load_wav(source), "audio/wav")
            case "POST", "reading" if is_known:
                self._send_reading(self.server.paths[number])
            case _:
                self._refuse(HTTPStatus.NOT_FOUND, "there is no such thing")

    def _send_reading(self, path: Path) -> None:
        try:
            request = json.loads(self.rfile.read(self._length(MOST_TEXT_BYTES)))
            language = str(request["language"])
            text = str(request["text"])
            wants_timed = request.get("timed") and not text.strip()
        except (ValueError, LookupError, TypeError, RecursionError) as error:
            raise InputError("the request is not JSON with a language and a text") from error

        def read(on_progress: Progress) -> Reading:
            transcript = transcript_beside(path, tiers=self.server.tiers, language=language) if wants_timed else text
            return with_own_tiers(self.server.read(path, language, transcript, on_progress), path)

        self._stream_reading(path, read)

    def _receive(self, path: Path, most_bytes: int) -> None:
        remaining = self._length(most_bytes)
        with path.open("wb") as file:
            while remaining:
                if not (piece := self.rfile.read(min(remaining, PIECE_BYTES))):
                    raise InputError("the upload broke off")
                remaining -= file.write(piece)
