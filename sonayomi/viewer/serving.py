"""What the viewer's servers share: they listen on this machine only, and answer only their own page."""

import json
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from sonayomi.results import Progress, Reading
from sonayomi.viewer.assembly import page_html
from sonayomi.viewer.documents import reading_document
from sonayomi_wire.errors import InputError, SonayomiError, UnavailableError

MOST_TEXT_BYTES = 64 << 20


class LocalServer(ThreadingHTTPServer):
    allow_reuse_address = os.name != "nt"  # on Windows it would bind a port that is taken

    def __init__(self, port: int, handler: type["GuardedHandler"], setup: Mapping[str, Any]) -> None:
        try:
            super().__init__(("127.0.0.1", port), handler)
        except (OSError, OverflowError) as error:
            raise UnavailableError(f"cannot listen on port {port}: {getattr(error, 'strerror', error)}") from error
        self.page = page_html(setup).encode()
        self.url = f"http://127.0.0.1:{self.server_port}/"


class GuardedHandler(BaseHTTPRequestHandler, ABC):
    server: LocalServer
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
        host = self.headers["Host"]
        origin = self.headers["Origin"]
        if host not in (f"{name}:{self.server.server_port}" for name in ("127.0.0.1", "localhost")):
            return False
        if self.path != "/" and self.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin"):
            return False
        return origin == f"http://{host}" or (origin is None and self.command == "GET")

    @abstractmethod
    def _route(self) -> None:
        """Answer a request that has passed the guards."""

    def _stream_reading(self, path: Path, read: Callable[[Progress], Reading]) -> None:
        """Lines of JSON: progress, and at last the reading or an error."""

        def tell(**message: object) -> None:
            self.wfile.write(json.dumps(message, separators=(",", ":")).encode() + b"\n")

        self._begin(HTTPStatus.OK, "application/x-ndjson")
        try:
            tell(reading=reading_document(read(lambda share: tell(progress=share))))
        except SonayomiError as error:
            tell(error=str(error).removeprefix(f"{path}: "))

    def _length(self, most_bytes: int) -> int:
        length = self.headers.get("Content-Length", "")
        if not (length.isascii() and length.isdecimal() and len(length) < 20 and int(length) <= most_bytes):
            raise InputError(f"the upload must state its length, of at most {most_bytes:,} bytes")
        return int(length)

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
