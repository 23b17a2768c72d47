"""CLIPS counts its own bytes, so that a leak shows exactly. `make benchmark` watches the whole processes."""

from rule_server.reasoning.engine import Engine
from rule_server.reasoning.knowledge_base import load_knowledge


def test_an_engine_holds_no_more_after_5000_stretches():
    engine = Engine(load_knowledge("ja"))

    def held_after(numbers):
        for number in numbers:
            end_ms = 100.0 + number
            requests = engine.begin(engine.knowledge.integration("network-only"), duration_ms=end_ms, explaining=True)
            spot = f"spot {requests[0][0]} a 0.0 {end_ms} {1 / (1 + number)} TRUE FALSE nil {1 / (3 + number)}"
            requests = engine.advance(["lattice", spot, "link 0 1 0.0 0.0", f"link 1 0 {end_ms} 0.0"])
            assert requests
            assert not engine.advance([f"activation {requests[0][0]} a {1 / (2 + number)} 1"])
            assert engine.rows("chosen", "phoneme", "end") == [("a", end_ms)]
        return engine.session.environment.eval("(mem-used)")

    early = held_after(range(500))
    assert held_after(range(500, 5000)) < early + 4500
