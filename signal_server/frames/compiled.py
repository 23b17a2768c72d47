"""Compiles the loops over frames to machine code. Importing their module compiles them once, and keeps the result."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from sonayomi_wire.logs import COMPILING_NOTICE

Loop = TypeVar("Loop", bound=Callable[..., object])


class _Announcer(event.Listener):
    """Says once why the start is slow. numba tells it of a compilation, and not of a loop that it had kept."""

    _has_announced = False

    def on_start(self, _: object) -> None:
        if not self._has_announced and sys.stderr:
            self._has_announced = True
            sys.stderr.write(f"{COMPILING_NOTICE}\n")
            sys.stderr.flush()

    def on_end(self, _: object) -> None:
        pass


_ANNOUNCER = _Announcer()


def compiled(*signatures: str, is_brief: bool = False, in_any_order: bool = False) -> Callable[[Loop], Loop]:
    """Other threads run meanwhile, unless the loop `is_brief`: handing over would then cost more than it does.

    Sums may be taken `in_any_order`, which lets them use vector instructions.
    """
    options: dict[str, Any] = {"nogil": not is_brief, "fastmath": {"reassoc", "nsz"} if in_any_order else False}

    def compile_now(loop: Loop) -> Loop:
        with event.install_listener("numba:compile", _ANNOUNCER):
            try:
                return cast(Loop, numba.njit(list(signatures), cache=True, **options)(loop))
            except RuntimeError:  # there is no folder to keep it in
                return cast(Loop, numba.njit(list(signatures), **options)(loop))

    return compile_now
