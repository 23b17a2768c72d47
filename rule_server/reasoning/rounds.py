"""Drives the rules through one stretch: each time the agenda is empty, all open requests go out in one message."""

from collections.abc import Iterator, Sequence

from rule_server.interface import SignalStream
from rule_server.languages.language import SPOKEN_NOISE, Language
from rule_server.reasoning.engine import Engine
from rule_server.reasoning.measurements import AlignedPath, Question, SpectralPeak, Stated, Words, parse_question
from sonayomi_wire.errors import SonayomiError
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.signal_pb2 import Answer, Lattice, Profile, ReadRequest

_MOST_ROUNDS = 100  # the shipped rules need 15


class Rounds:
    """An aligned `path` takes the place of spotting."""

    def __init__(
        self,
        engine: Engine,
        stream: SignalStream,
        *,
        stretch: int,
        path: Lattice | None = None,
        with_tracks: bool = False,
    ) -> None:
        self._engine = engine
        self._stream = stream
        self._language = engine.knowledge.language
        self._stretch = stretch
        self._path = path
        self._with_tracks = with_tracks
        self.asked: dict[int, Question] = {}
        self.profiles: dict[int, Profile] = {}

    def run(self, requests: Sequence[tuple[int, Words]]) -> None:
        """Go on from the first requests, to the end."""
        for _ in range(_MOST_ROUNDS):
            if not requests:
                return
            rows = self._answer_rows(requests)
            with stage("clips"):
                requests = self._engine.advance(rows)
        raise SonayomiError(f"the rules still ask for measurements after {_MOST_ROUNDS} rounds")

    def _answer_rows(self, requests: Sequence[tuple[int, Words]]) -> list[str]:
        """One round's answers, for `receive` in engine/7-exchange.clp."""
        message = ReadRequest()
        language = self._language
        message.queries.stretch = self._stretch
        sent: list[int] = []
        network_rows: list[str] = []
        measured_rows: list[str] = []
        # The background comes first, since it decides which of the others can be answered.
        for request_id, words in sorted(requests, key=lambda request: request[1][:1] != ("background",)):
            try:
                question = parse_question(words)
                self.asked[request_id] = question
                if isinstance(question, Stated):
                    measured_rows.append(_stated_row(request_id, question))
                elif isinstance(question, AlignedPath):
                    network_rows += _network_rows(request_id, Answer(lattice=self._path), language)
                else:
                    query = message.queries.queries.add()
                    question.fill(query, language)
                    if self._with_tracks and query.HasField("profile"):
                        query.profile.with_tracks = True
                    sent.append(request_id)
            except (ValueError, TypeError, LookupError, AttributeError) as error:
                rule = dict(self._engine.rows("inquiry", "measurement", "rule")).get(request_id, "?")
                raise self._engine.rule_error(rule, f"it asked for a measurement wrongly: {error}") from error
        with stage("rpc"):
            answers = self._stream.ask(message).answers if sent else ()
        for request_id, answer in zip(sent, answers, strict=True):
            if (kind := answer.WhichOneof("kind")) in ("activations", "lattice"):
                network_rows += _network_rows(request_id, answer, language)
            else:
                measured_rows += self._measured_rows(request_id, kind, answer)
        return network_rows + measured_rows

    def _measured_rows(self, request_id: int, kind: str | None, answer: Answer) -> list[str]:
        match kind:
            case "value":
                return [f"v {request_id} {answer.value:.5f}"]
            case "events":
                return [f"e {request_id} {e.value:.5f} {e.time_ms}" for e in answer.events.events]
            case "regions":
                return [
                    f"r {request_id} {r.value:.5f} {r.span.start_ms} {r.span.end_ms}" for r in answer.regions.regions
                ]
            case "frequencies" if isinstance(question := self.asked[request_id], SpectralPeak):
                return [f"v {request_id} {frequency}" for frequency in question.frequencies_hz(answer)]
            case "profile":
                self.profiles[request_id] = answer.profile
                values = answer.profile.values
                named = " ".join(f"{name} {values[name]:.5f}" for name in sorted(values))
                return [f"profile {request_id} {len(values)} {named}"]
        return []


def sound_row(phone: str, language: Language) -> str | None:
    """A phone in IPA that the table does not list gets its `sound` fact when it is met."""
    if not language.is_open or (name := language.rule_symbol(phone)) in language.traits_of or name == SPOKEN_NOISE:
        return None
    traits = language.traits_in(phone)
    return f"sound {name} {language.class_of[phone]} {len(traits)} {' '.join(traits)}"


def _stated_row(request_id: int, stated: Stated) -> str:
    value = f"{request_id} {float(stated.value):.5f}"
    return f"v {value}" if stated.time_ms is None else f"e {value} {float(stated.time_ms)}"


def _network_rows(request_id: int, answer: Answer, language: Language) -> Iterator[str]:
    def symbol(phoneme: str) -> str:
        if phoneme not in language.class_of and phoneme != SPOKEN_NOISE:
            raise SonayomiError(f"the model spots {phoneme!r}, which the language's table does not have")
        return language.rule_symbol(phoneme)

    for rank, activation in enumerate(answer.activations.activations, start=1):
        yield f"activation {request_id} {symbol(activation.phoneme)} {activation.value} {rank}"
    if language.is_open:
        phones = {symbol(spot.phoneme): spot.phoneme for spot in answer.lattice.spots}
        yield from filter(None, (sound_row(phone, language) for phone in phones.values()))
    if answer.HasField("lattice"):
        yield "lattice"
    for spot in answer.lattice.spots:
        place = f"{symbol(spot.phoneme)} {spot.span.start_ms} {spot.span.end_ms}"
        flags = f"{spot.on_best_path} {spot.is_contested}".upper()
        heard = symbol(spot.heard) if spot.heard else "nil"
        yield f"spot {request_id} {place} {spot.probability:.6f} {flags} {heard} {spot.shortfall:.3f}"
    for link in answer.lattice.links:
        yield f"link {link.before} {link.after} {link.time_ms} {link.cost}"
        if link.is_fixed:
            yield f"fixed {link.after}"
