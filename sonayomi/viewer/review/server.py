"""The web server of a review. A request names a TextGrid by its number, and never by a path."""

import json
import re
from collections.abc import Callable
from functools import partial
from http import HTTPStatus

from sonayomi.drawing.sound import load_wav
from sonayomi.results import Progress, Reading
from sonayomi.viewer.review.corpus import Corpus
from sonayomi.viewer.review.places import Listing
from sonayomi.viewer.serving import MOST_TEXT_BYTES, GuardedHandler, LocalServer
from sonayomi_wire.errors import InputError

_GRID_PATH = re.compile(r"/grids/(\d{1,9})/(\w+)", re.ASCII)


class ReviewServer(LocalServer):
    def __init__(self, port: int, corpus: Corpus, explain: Callable[[Listing, Progress], Reading]) -> None:
        self.corpus = corpus
        self.explain = explain
        super().__init__(port, _Handler, {"isReview": True})


class _Handler(GuardedHandler):
    server: ReviewServer

    def _route(self) -> None:
        corpus = self.server.corpus
        found = _GRID_PATH.fullmatch(self.path)
        number, part = (int(found[1]), found[2]) if found else (-1, self.path)
        is_known = 0 <= number < len(corpus.listings)
        match self.command, part:
            case "GET", "/":
                self._send(self.server.page, "text/html; charset=utf-8")
            case "GET", "/places":
                self._send_json(corpus.queue())
            case "GET", "tiers" if is_known:
                self._send_json(corpus.document(number))
            case "GET", "sound" if is_known:
                self._send(load_wav(corpus.source(number)), "audio/wav")
            case "POST", "reading" if is_known:
                self._body()
                listing = corpus.listings[number]
                self._stream_reading(corpus.folder / listing.audio, partial(self.server.explain, listing))
            case "POST", "save" if is_known:
                corpus.save(number, self._body())
                self._send_json(number)
            case _:
                self._refuse(HTTPStatus.NOT_FOUND, "there is no such thing")

    def _body(self) -> object:
        try:
            return json.loads(self.rfile.read(self._length(MOST_TEXT_BYTES)))
        except (ValueError, RecursionError) as error:
            raise InputError("the request is not JSON") from error
