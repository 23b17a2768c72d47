"""Compiles the loops over frames to machine code. Importing their module compiles them once, and keeps the result."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Loop = TypeVar("Loop", bound=Callable[..., object])


def compiled(*signatures: str, is_brief: bool = False, in_any_order: bool = False) -> Callable[[Loop], Loop]:
    """Other threads run meanwhile, unless the loop `is_brief`: handing over would then cost more than it does.

    Sums may be taken `in_any_order`, which lets them use vector instructions.
    """
    options: dict[str, Any] = {"nogil": not is_brief, "fastmath": {"reassoc", "nsz"} if in_any_order else False}

    def compile_now(loop: Loop) -> Loop:
        try:
            return cast(Loop, numba.njit(list(signatures), cache=True, **options)(loop))
        except RuntimeError:  # there is no folder to keep it in
            return cast(Loop, numba.njit(list(signatures), **options)(loop))

    return compile_now
