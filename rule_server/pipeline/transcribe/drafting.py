"""Has the signal server find the speech in a recording, and write down what Whisper hears in it."""

import tempfile
from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import NamedTuple

from rule_server.interface import ListeningStream
from rule_server.pipeline.stretch import Update
from sonayomi_wire.connecting import PIECE_BYTES
from sonayomi_wire.errors import BusyError
from sonayomi_wire.v1.recognizer_pb2 import Utterance
from sonayomi_wire.v1.signal_pb2 import Decode, FoundSpeech, Listen, ListenRequest, Piece, PieceText

_IN_MEMORY_BYTES = 4 << 20


class Drafted(NamedTuple):
    """One piece of speech with Whisper's text for it, which may be empty."""

    piece: Piece
    heard: PieceText

    @property
    def utterance(self) -> Utterance:
        return Utterance(
            text=self.heard.text,
            start_seconds=round(self.piece.spans[0].start_ms) / 1000,
            end_seconds=round(self.piece.spans[-1].end_ms) / 1000,
            channel=self.piece.channel,
        )


class Listener:
    """Keeps the upload, since each alignment sends it again."""

    def __init__(self, stream: ListeningStream) -> None:
        self.stream = stream
        self.found = FoundSpeech()
        self.language = ""  # Whisper's code
        self._upload = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115 (see `close`)

    def open(self, request: Listen, audio: Iterable[bytes]) -> Iterator[None]:
        """In short steps, find the speech, and the language if the request has none and there is speech."""
        for found in self.stream.open(request, self._kept(audio)):
            self.found = found
            yield
        self.language = request.language
        if not self.language:
            self.language = self.stream.exchange(ListenRequest(guess_language=True)).guess.language

    def audio(self) -> Iterator[bytes]:
        """The upload again, for one reader at a time."""
        self._upload.seek(0)
        yield from iter(lambda: self._upload.read(PIECE_BYTES), b"")

    def draft(self, *, share_of_work: float) -> Generator[Update, None, list[Drafted]]:
        """All the speech that was found, in order of time."""
        draft = []
        for drafted in self.decode(self.found.pieces):
            draft.append(drafted)
            yield Update(share_of_work * len(draft) / len(self.found.pieces))
        return draft

    def decode(self, pieces: Sequence[Piece], *, prompt: str = "") -> Iterator[Drafted]:
        """Any spans of a channel that has speech. Each piece costs a whole window, however short it is."""
        for first in range(0, len(pieces), self.found.lanes):
            batch = pieces[first : first + self.found.lanes]
            request = Decode(pieces=batch, language=self.language, prompt=prompt)
            yield from map(Drafted, batch, self.stream.exchange(ListenRequest(decode=request)).texts.texts)

    def keep_alive(self) -> None:
        """Call it during long work on another stream: the signal server ends one that is idle."""
        self.stream.exchange(ListenRequest(decode=Decode(language=self.language)))

    def close(self) -> None:
        self._upload.close()

    def _kept(self, audio: Iterable[bytes]) -> Iterator[bytes]:
        for content in audio:
            try:
                self._upload.write(content)
                self._upload.flush()
            except OSError as error:
                raise BusyError(f"the server has no room for the recording: {error.strerror}") from error
            yield content
