"""A few engines for each language. A request holds one for a stretch at a time, so a long one starves no other."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from rule_server.reasoning.engine import Engine
from rule_server.reasoning.knowledge_base import KnowledgeBase
from sonayomi_wire.errors import CancelledError
from sonayomi_wire.settings import CORES

_MOST_ENGINES = max(4, CORES)


class EnginePool:
    def __init__(self, knowledge: KnowledgeBase) -> None:
        self.knowledge = knowledge
        self.changed = threading.Condition()
        self.idle = [Engine(knowledge)]  # now, so that a mistake in the rules stops the server's start
        self.lent = 0
        self.waiting: deque[object] = deque()


class Loans:
    """One request's use of a pool. `cancel` ends its waiting, and halts its engines."""

    def __init__(self, pool: EnginePool) -> None:
        self._pool = pool
        self._held = set[Engine]()
        self._is_cancelled = False

    @contextmanager
    def engine(self) -> Iterator[Engine]:
        pool = self._pool
        engine = self._take_turn()
        try:
            engine = engine or Engine(pool.knowledge)
            with pool.changed:
                self.check_active()
                self._held.add(engine)
            yield engine
        finally:
            with pool.changed:
                pool.lent -= 1
                if engine:
                    self._held.discard(engine)
                    pool.idle += [] if engine.session.is_halted else [engine]
                pool.changed.notify_all()

    def cancel(self) -> None:
        with self._pool.changed:
            self._is_cancelled = True
            for engine in self._held:
                engine.session.halt()
            self._pool.changed.notify_all()

    def check_active(self) -> None:
        if self._is_cancelled:
            raise CancelledError("the call was cancelled")

    def _take_turn(self) -> Engine | None:
        """First come, first served. None means that there is room for a new engine."""
        pool = self._pool
        ticket = object()
        with pool.changed:
            pool.waiting.append(ticket)
            pool.changed.wait_for(
                lambda: self._is_cancelled or (pool.waiting[0] is ticket and pool.lent < _MOST_ENGINES)
            )
            pool.waiting.remove(ticket)
            pool.changed.notify_all()
            self.check_active()
            pool.lent += 1
            return pool.idle.pop() if pool.idle else None
