"""Compiles the loops over frames to machine code. The first start does it, and keeps the result."""

import sys
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from sonayomi_wire.logs import COMPILING_NOTICE

Loop = TypeVar("Loop", bound=Callable[..., object])


class _Announcer(event.Listener):
    """Says once why the start is slow. numba tells it of a compilation, and not of a loop that it had kept."""

    has_announced = False

    def on_start(self, _: object) -> None:
        if not self.has_announced and sys.stderr:
            sys.stderr.write(f"{COMPILING_NOTICE}\n")
            sys.stderr.flush()
        self.has_announced = True

    def on_end(self, _: object) -> None:
        pass


_ANNOUNCER = _Announcer()


class _Loop:
    """Reading a kept loop takes a while, and a request needs few of them, so each is read when it is first called."""

    def __init__(self, source: Callable[..., object], signatures: Sequence[str], options: dict[str, Any]) -> None:
        self._source = source
        self._signatures = list(signatures)
        self._options = options

    @cached_property
    def ready(self) -> Any:
        names = self._source.__globals__
        for name in self._source.__code__.co_names:  # numba can call only a loop that is ready
            if isinstance(names.get(name), _Loop) and names[name] is not self:
                names[name] = names[name].ready
        with event.install_listener("numba:compile", _ANNOUNCER):
            try:
                return numba.njit(self._signatures, cache=True, **self._options)(self._source)
            except RuntimeError:  # there is no folder to keep it in
                return numba.njit(self._signatures, **self._options)(self._source)

    def __call__(self, *arguments: object, **named: object) -> object:
        return self.ready(*arguments, **named)


_LOOPS: list[_Loop] = []


def compile_all() -> None:
    """Every loop that has been imported."""
    for loop in _LOOPS:
        _ = loop.ready


def compiled(*signatures: str, is_brief: bool = False, in_any_order: bool = False) -> Callable[[Loop], Loop]:
    """Other threads run meanwhile, unless the loop `is_brief`: handing over would then cost more than it does.

    Sums may be taken `in_any_order`, which lets them use vector instructions.
    """
    options: dict[str, Any] = {"nogil": not is_brief, "fastmath": {"reassoc", "nsz"} if in_any_order else False}

    def register(source: Loop) -> Loop:
        _LOOPS.append(loop := _Loop(source, signatures, options))
        # The first shows whether loops have been kept. If not, all are compiled now, so that no request waits.
        return cast(Loop, loop.ready if len(_LOOPS) == 1 or _ANNOUNCER.has_announced else loop)

    return register
