"""Drives the rules through one stretch: each time the agenda is empty, all open requests go out in one message."""

from collections.abc import Sequence

from rule_server.engine import Engine
from rule_server.interface import SignalStream
from rule_server.queries import Words, fill_query
from sonayomi_wire.errors import SonayomiError
from sonayomi_wire.v1.signal_pb2 import Answer, Lattice, ReadRequest

STAGES = (
    "cues",
    "onsets",
    "candidates",
    "contexts",
    "selection",
    "weighing",
    "verdicts",
    "determination",
    "joining",
    "finishing",
)
_MOST_ROUNDS = 50  # in one stage; the shipped rules need 4


def reason(engine: Engine, stream: SignalStream, *, stretch: int, path: Lattice | None = None) -> dict[int, Words]:
    """Run every stage, and return what each request asked. An aligned `path` takes the place of spotting."""
    asked: dict[int, Words] = {}
    for stage in STAGES:
        engine.begin_stage(stage)
        for _ in range(_MOST_ROUNDS):
            if not (requests := engine.run()):
                break
            asked.update(requests)
            _answer(engine, stream, stretch, requests, path)
        else:
            raise SonayomiError(
                f"the rules still ask for measurements after {_MOST_ROUNDS} rounds of the stage {stage}"
            )
    return asked


def _answer(
    engine: Engine, stream: SignalStream, stretch: int, requests: Sequence[tuple[int, Words]], path: Lattice | None
) -> None:
    message = ReadRequest()
    message.queries.stretch = stretch
    measured: list[float | None] = []
    sent = []
    for request_id, words in requests:
        try:
            if words[0] == "stated":
                measured += (request_id, float(words[3]), words[6] if len(words) > 6 else None, None)
            elif words[0] == "aligned-path":
                _receive(engine, request_id, words, Answer(lattice=path))
            else:
                fill_query(message.queries.queries.add(), words, engine.knowledge.language)
                sent.append((request_id, words))
        except (ValueError, TypeError, LookupError, AttributeError) as error:
            rule = dict(engine.rows("inquiry", "measurement", "rule")).get(request_id, "?")
            raise engine.rule_error(rule, f"it asked for a measurement wrongly: {error}") from error
    if sent:
        for (request_id, words), answer in zip(sent, stream.ask(message).answers, strict=True):
            measured += _receive(engine, request_id, words, answer)
    engine.call("receive-measured", measured)


def _receive(engine: Engine, request_id: int, words: Words, answer: Answer) -> Sequence[float | None]:
    """Assert a network's answer, or return a measurement as flat rows of id, value, time and end."""
    match answer.WhichOneof("kind"):
        case "value":
            return request_id, answer.value, None, None
        case "events":
            return [cell for event in answer.events.events for cell in (request_id, event.value, event.time_ms, None)]
        case "regions":
            regions = answer.regions.regions
            return [cell for r in regions for cell in (request_id, r.value, r.span.start_ms, r.span.end_ms)]
        case "frequencies":
            peaks, number = list(answer.frequencies.peaks), words[2]
            wanted = peaks[number - 1 : number] if number else sorted(peaks, key=lambda peak: peak.level_db)[-1:]
            return [cell for peak in wanted for cell in (request_id, peak.frequency_hz, None, None)]
        case "activations":
            for rank, activation in enumerate(answer.activations.activations, start=1):
                engine.call("receive-activation", request_id, activation.phoneme, activation.value, rank)
        case "lattice":
            ids = [0]
            for spot in answer.lattice.spots:
                if spot.phoneme not in engine.knowledge.language.class_of:
                    raise SonayomiError(f"the model spots {spot.phoneme!r}, which the language's table does not have")
                times = spot.span.start_ms, spot.span.end_ms
                ids.append(
                    engine.call("receive-spot", request_id, spot.phoneme, *times, spot.probability, spot.on_best_path)
                )
            for link in answer.lattice.links:
                engine.call("receive-link", ids[link.before], ids[link.after], link.time_ms, link.cost)
    return ()
