"""The web server of a review. A request names a TextGrid by its number, and never by a path."""

import json
import re
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from typing import Any, Protocol

from signal_server.for_viewing import Floats
from sonayomi.corrections import Corrections
from sonayomi.drawing.sound import load_samples, load_wav
from sonayomi.results import Progress, Reading
from sonayomi.viewer.review.corpus import Corpus
from sonayomi.viewer.review.drafts import needing
from sonayomi.viewer.review.places import Listing, channels_by_tier
from sonayomi.viewer.review.realigning import Realignment
from sonayomi.viewer.serving import MOST_TEXT_BYTES, GuardedHandler, LocalServer
from sonayomi_wire.errors import InputError

_GRID_PATH = re.compile(r"/grids/(\d{1,9})/(\w+)(?:/(\d{1,4}))?", re.ASCII)  # it may end in a channel


class Rerun(Protocol):
    """Reads a recording with the options of the run that listed it."""

    def explain(self, listing: Listing, on_progress: Progress | None) -> Reading: ...

    def align(self, listing: Listing, samples: Floats, text: str, corrections: Corrections) -> Reading: ...


class ReviewServer(LocalServer):
    def __init__(self, port: int, corpus: Corpus, rerun: Rerun) -> None:
        self.corpus = corpus
        self.rerun = rerun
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
            case "POST", "/bookmark":
                corpus.set_bookmark(self._body())
                self._send_json(None)
            case "POST", "/notices":
                self._body()
                self._send_json(corpus.notices())
            case "GET", "tiers" if is_known:
                self._find_channels(number)
                self._send_json(corpus.document(number))
            case "GET", "sound" if is_known:
                channel = int(found[3]) if found and found[3] else None
                self._send(load_wav(corpus.source(number, channel)), "audio/wav")
            case "POST", "reading" if is_known:
                self._body()
                listing = corpus.listings[number]
                self._stream_reading(corpus.folder / listing.audio, partial(self.server.rerun.explain, listing))
            case "POST", "realign" if is_known:
                self._send_json(self._realigned(number))
            case "POST", "save" if is_known:
                self._send_json(corpus.save(number, self._body()))
            case "POST", "speakers" if is_known:
                corpus.reassign(number, self._body())
                self._send_json(None)
            case _:
                self._refuse(HTTPStatus.NOT_FOUND, "there is no such thing")

    def _find_channels(self, number: int) -> None:
        corpus = self.server.corpus
        if corpus.lacks_channels(number):
            with suppress(InputError):  # the explanation names the cause, and the channels are mixed meanwhile
                reading = self.server.rerun.explain(corpus.listings[number], None)
                corpus.set_channels(number, channels_by_tier(reading))

    def _realigned(self, number: int) -> dict[str, Any]:
        corpus = self.server.corpus
        listing = corpus.listings[number]
        request = self._body()
        with needing("a speaker's tiers, a time and a text"):
            realignment = Realignment(request)
        realignment.hold_saved_corrections(corpus.path_of(listing), listing)
        channel = (listing.channels or {}).get(realignment.phone_tier)
        samples = load_samples(corpus.source(number, channel))
        return realignment.aligned(samples, partial(self.server.rerun.align, listing))

    def _body(self) -> object:
        try:
            return json.loads(self.rfile.read(self._length(MOST_TEXT_BYTES)))
        except (ValueError, RecursionError) as error:
            raise InputError("the request is not JSON") from error
