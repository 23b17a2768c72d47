"""The viewer's local web server. A request names a recording by its number, and never by a path."""

import json
import os
import re
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sonayomi.batches.recordings import AUDIO_SUFFIX, Recording
from sonayomi.client import Progress
from sonayomi.drawing.sound import load_wav
from sonayomi.results import Reading
from sonayomi.transcript import Transcript
from sonayomi.transport.uploads import Source
from sonayomi.viewer.assembly import page_html
from sonayomi.viewer.companions import COMPANION_SUFFIXES, companions, transcript_beside
from sonayomi.viewer.documents import reading_document
from sonayomi_wire.connecting import PIECE_BYTES
from sonayomi_wire.errors import InputError, SonayomiError, UnavailableError
from sonayomi_wire.limits import Limits

# The audio, its language, and a transcript or nothing.
Read = Callable[[Path, str, str | Transcript, Progress | None], Reading]
_MOST_TEXT_BYTES = 64 << 20
_RECORDING_PATH = re.compile(r"/recordings/(\d{1,9})/(\w+)(\.\w+)?", re.ASCII)


class ViewerServer(ThreadingHTTPServer):
    allow_reuse_address = os.name != "nt"  # on Windows it would bind a port that is taken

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
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except (OSError, OverflowError) as error:
            raise UnavailableError(f"cannot listen on port {port}: {getattr(error, 'strerror', error)}") from error
        self.read, self.channel, self.lock = read, channel, threading.Lock()
        self.tiers, self.language = tiers, language
        self.paths, self.given = [each.path for each in recordings], len(recordings)
        names = [str(each.name.with_name(each.path.name)) for each in recordings]
        suffixes = {"audioPattern": AUDIO_SUFFIX.pattern, "companionSuffixes": COMPANION_SUFFIXES}
        self.page = page_html({**setup, **suffixes, "recordings": names}).encode()
        self.url = f"http://127.0.0.1:{self.server_port}/"

    def server_close(self) -> None:
        super().server_close()
        self.uploads.cleanup()


class _Handler(BaseHTTPRequestHandler):
    server: ViewerServer
    timeout = 60

    def do_GET(self) -> None:
        with suppress(ConnectionError, TimeoutError):  # the page has moved on, which also cancels its reading
            try:
                self._route() if self._is_from_our_page() else self._refuse(HTTPStatus.FORBIDDEN, "not from the viewer")
            except (SonayomiError, OSError) as error:
                self._refuse(HTTPStatus.UNPROCESSABLE_ENTITY, str(getattr(error, "strerror", error)))

    do_POST = do_GET

    def log_message(self, *_: object) -> None:
        """The page shows its own errors."""

    def _is_from_our_page(self) -> bool:
        """Host stops a name that another site has pointed here. Origin stops another site's own requests."""
        host, origin = self.headers["Host"], self.headers["Origin"]
        if host not in (f"{name}:{self.server.server_port}" for name in ("127.0.0.1", "localhost")):
            return False
        if self.path != "/" and self.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin"):
            return False
        return origin == f"http://{host}" or (origin is None and self.command == "GET")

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
                self._receive(self.server.paths[number].with_suffix(suffix or ""), _MOST_TEXT_BYTES)
                self._send_json(number)
            case "GET", "companions" if is_known:
                path = self.server.paths[number]
                self._send_json(companions(path, tiers=self.server.tiers, language=self.server.language))
            case "GET", "sound" if is_known:
                source = Source(self.server.paths[number], channel=self.server.channel)
                self._send(load_wav(source), "audio/wav")
            case "POST", "reading" if is_known:
                self._send_reading(self.server.paths[number])
            case _:
                self._refuse(HTTPStatus.NOT_FOUND, "there is no such thing")

    def _send_reading(self, path: Path) -> None:
        """Lines of JSON: progress, and at last the reading or an error."""
        try:
            request = json.loads(self.rfile.read(self._length(_MOST_TEXT_BYTES)))
            language, text = str(request["language"]), str(request["text"])
            wants_timed = request.get("timed") and not text.strip()
        except (ValueError, LookupError, TypeError, RecursionError) as error:
            raise InputError("the request is not JSON with a language and a text") from error

        def tell(**message: object) -> None:
            self.wfile.write(json.dumps(message, separators=(",", ":")).encode() + b"\n")

        self._begin(HTTPStatus.OK, "application/x-ndjson")
        try:
            transcript = transcript_beside(path, tiers=self.server.tiers, language=language) if wants_timed else text
            reading = self.server.read(path, language, transcript, lambda share: tell(progress=share))
            tell(reading=reading_document(reading))
        except SonayomiError as error:
            tell(error=str(error).removeprefix(f"{path}: "))

    def _length(self, most_bytes: int) -> int:
        length = self.headers.get("Content-Length", "")
        if not (length.isascii() and length.isdecimal() and len(length) < 20 and int(length) <= most_bytes):
            raise InputError(f"the upload must state its length, of at most {most_bytes:,} bytes")
        return int(length)

    def _receive(self, path: Path, most_bytes: int) -> None:
        remaining = self._length(most_bytes)
        with path.open("wb") as file:
            while remaining:
                if not (piece := self.rfile.read(min(remaining, PIECE_BYTES))):
                    raise InputError("the upload broke off")
                remaining -= file.write(piece)

    def _begin(self, status: HTTPStatus, kind: str) -> None:
        self.send_response(status)
        self.send_header("Content-Type", kind)
        self.send_header("Cache-Control", "no-store")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("X-Frame-Options", "DENY")
        self.send_header("Cross-Origin-Resource-Policy", "same-origin")
        self.end_headers()

    def _send(self, content: bytes, kind: str, status: HTTPStatus = HTTPStatus.OK) -> None:
        self._begin(status, kind)
        self.wfile.write(content)

    def _send_json(self, value: object) -> None:
        self._send(json.dumps(value).encode(), "application/json")

    def _refuse(self, status: HTTPStatus, cause: str) -> None:
        self._send(cause.encode(errors="backslashreplace"), "text/plain; charset=utf-8", status)
