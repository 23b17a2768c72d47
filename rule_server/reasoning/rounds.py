"""Drives the rules through one stretch: each time the agenda is empty, all open requests go out in one message."""

from collections.abc import Iterator, Sequence

from rule_server.interface import SignalStream
from rule_server.languages.language import Language
from rule_server.reasoning.engine import Engine
from rule_server.reasoning.queries import Words, fill_query
from sonayomi_wire.errors import SonayomiError
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.signal_pb2 import Answer, Lattice, ReadRequest

_MOST_ROUNDS = 100  # the shipped rules need 15


def reason(
    engine: Engine, requests: Sequence[tuple[int, Words]], stream: SignalStream, *, stretch: int, path: Lattice | None
) -> dict[int, Words]:
    """Go on from the first requests, and return what each asked. An aligned `path` takes the place of spotting."""
    asked: dict[int, Words] = {}
    for _ in range(_MOST_ROUNDS):
        if not requests:
            return asked
        asked.update(requests)
        rows = _answers(engine, stream, stretch, requests, path)
        with stage("clips"):
            requests = engine.advance(rows)
    raise SonayomiError(f"the rules still ask for measurements after {_MOST_ROUNDS} rounds")


def _answers(
    engine: Engine, stream: SignalStream, stretch: int, requests: Sequence[tuple[int, Words]], path: Lattice | None
) -> list[str]:
    message, language = ReadRequest(), engine.knowledge.language
    message.queries.stretch = stretch
    from_networks, measured, sent = list[str](), list[str](), list[tuple[int, Words]]()
    for request_id, words in requests:
        try:
            if words[0] == "stated":
                value = f"{request_id} {float(words[3]):.5f}"
                measured.append(f"e {value} {float(words[6])}" if words[6:] else f"v {value}")
            elif words[0] == "aligned-path":
                from_networks += _network_rows(request_id, Answer(lattice=path), language)
            else:
                fill_query(message.queries.queries.add(), words, language)
                sent.append((request_id, words))
        except (ValueError, TypeError, LookupError, AttributeError) as error:
            rule = dict(engine.rows("inquiry", "measurement", "rule")).get(request_id, "?")
            raise engine.rule_error(rule, f"it asked for a measurement wrongly: {error}") from error
    with stage("rpc"):
        answers = stream.ask(message).answers if sent else ()
    for (request_id, words), answer in zip(sent, answers, strict=True):
        match answer.WhichOneof("kind"):
            case "value":
                measured.append(f"v {request_id} {answer.value:.5f}")
            case "events":
                measured += (f"e {request_id} {e.value:.5f} {e.time_ms}" for e in answer.events.events)
            case "regions":
                regions = answer.regions.regions
                measured += (f"r {request_id} {r.value:.5f} {r.span.start_ms} {r.span.end_ms}" for r in regions)
            case "frequencies":
                peaks, number = list(answer.frequencies.peaks), words[2]
                wanted = peaks[number - 1 : number] if number else sorted(peaks, key=lambda peak: peak.level_db)[-1:]
                measured += (f"v {request_id} {peak.frequency_hz}" for peak in wanted)
            case "activations" | "lattice":
                from_networks += _network_rows(request_id, answer, language)
    return from_networks + measured


def _network_rows(request_id: int, answer: Answer, language: Language) -> Iterator[str]:
    def symbol(phoneme: str) -> str:
        if phoneme not in language.class_of:
            raise SonayomiError(f"the model spots {phoneme!r}, which the language's table does not have")
        return phoneme

    for rank, activation in enumerate(answer.activations.activations, start=1):
        yield f"activation {request_id} {symbol(activation.phoneme)} {activation.value} {rank}"
    if answer.HasField("lattice"):
        yield "lattice"
    for spot in answer.lattice.spots:
        place, best = f"{spot.span.start_ms} {spot.span.end_ms}", "TRUE" if spot.on_best_path else "FALSE"
        yield f"spot {request_id} {symbol(spot.phoneme)} {place} {spot.probability:.6f} {best}"
    for link in answer.lattice.links:
        yield f"link {link.before} {link.after} {link.time_ms} {link.cost}"
