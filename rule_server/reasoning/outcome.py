"""What the rules settled on for one stretch."""

from typing import NamedTuple

from rule_server.reasoning.engine import Engine
from sonayomi_wire.errors import SonayomiError


class Join(NamedTuple):
    """Where two neighbours met. `grounds` is the boundary that won, and `factor` its certainty, or 0 if none did."""

    before: int
    after: int
    network_ms: float
    time_ms: float
    grounds: int
    factor: float


class Chosen(NamedTuple):
    """One phoneme of the result. Times count from the start of the stretch."""

    id: int
    symbol: str
    start_ms: float
    end_ms: float
    rule_factor: float | None  # None if the rules did not weigh it
    join: Join | None  # at its start, unless that was placed afterwards


def chosen_phonemes(engine: Engine, duration_ms: float) -> list[Chosen]:
    """They tile the stretch."""
    joins = {row[1]: Join(*row) for row in engine.rows("joined", "before", "after", "rough", "time", "grounds", "cf")}
    weighed = {segment for (segment,) in engine.rows("in-question", "id")}
    factors = {verdict: cf for verdict, cf in engine.rows("verdict", "id", "rule-cf") if verdict in weighed}
    phonemes = []
    start_ms = 0.0
    for _, end_ms, number, symbol in sorted(engine.rows("chosen", "start", "end", "id", "phoneme")):
        if (end_ms := min(end_ms, duration_ms)) > start_ms:
            join = joins.get(number)
            join = join if join and join.time_ms == start_ms else None
            phonemes.append(Chosen(number, symbol, start_ms, end_ms, factors.get(number), join))
            start_ms = end_ms
    if not phonemes:
        raise SonayomiError("the rules chose no phoneme for a stretch of the recording")
    return [*phonemes[:-1], phonemes[-1]._replace(end_ms=duration_ms)]
