"""A CLIPS environment as we need it: its errors caught, its lists read as text, and its work stoppable."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import cycle
from typing import Any

import clips
from clips import _clips

_STRING = re.compile(r'"((?:[^"\\]|\\.)*)"')
_END_OF_ROW = "/"
_END = object()


class _Messages(clips.Router):  # type: ignore[misc]
    """Catches what CLIPS prints: a failing rule only prints, and the run would go on without it."""

    def __init__(self) -> None:
        super().__init__("sonayomi-messages", 50)
        self.errors = ""

    def query(self, name: str) -> bool:
        return name in ("stderr", "stdwrn")

    def write(self, name: str, message: str) -> None:
        if name == "stderr":
            self.errors += message


@lru_cache(maxsize=1 << 14)
def _value(word: str) -> Any:
    if word[-1].isdigit():
        with suppress(ValueError):
            return int(word) if word.lstrip("-").isdigit() else float(word)
    return _END if word == _END_OF_ROW else None if word == "nil" else word


def parse_rows(text: str) -> list[tuple[Any, ...]]:
    """Read what `implode$` wrote. A nil becomes None."""
    has_escapes = "\\" in text
    values = list[Any]()
    for is_string, part in zip(cycle((False, True)), _STRING.split(text) if has_escapes else text.split('"')):
        if is_string:
            values.append(re.sub(r"\\(.)", r"\1", part) if has_escapes else part)
        else:
            values += map(_value, part.split())
    rows = []
    first = 0
    while first < len(values):
        rows.append(tuple(values[first : (end := values.index(_END, first))]))
        first = end + 1
    return rows


class ClipsSession:
    """Python holds no fact: values cross as plain numbers and text, so a reset frees everything."""

    def __init__(self, functions: dict[str, Callable[..., object]]) -> None:
        self.environment = clips.Environment()
        self.is_halted = False
        for router in self.environment.routers():
            router.deactivate()
        self._messages = _Messages()
        self.environment.add_router(self._messages)
        for name, function in functions.items():
            self.environment.define_function(function, name)
        self._readers: dict[tuple[str, ...], str] = {}

    def take_errors(self) -> str:
        errors = self._messages.errors
        self._messages.errors = ""
        return errors

    @contextmanager
    def trusting(self) -> Iterator[None]:
        """Catch no errors, to read text at full speed: CLIPS asks every router about every character."""
        self._messages.deactivate()
        try:
            yield
        finally:
            self._messages.activate()

    def rows(self, template: str, *slots: str) -> list[tuple[Any, ...]]:
        """Return these slots of every fact of a template."""
        if (name := self._readers.get((template, *slots))) is None:
            name = f"rows-{len(self._readers)}"
            self._readers[template, *slots] = name
            source = f"""(deffunction {name} () (bind ?parts (create$ "")) (bind ?rows (create$))
                      (do-for-all-facts ((?f {template})) TRUE
                        (bind ?rows (create$ ?rows {" ".join(f"?f:{slot}" for slot in slots)} {_END_OF_ROW}))
                        (if (> (length$ ?rows) 100) then
                          (bind ?parts (create$ ?parts (str-cat (implode$ ?rows) " "))) (bind ?rows (create$))))
                      (str-cat (expand$ ?parts) (implode$ ?rows)))"""
            with self.trusting():
                self.environment.build(source)
        return parse_rows(self.environment.call(name))

    def halt(self) -> None:
        """From another thread. It ends even a loop inside one rule's actions, which no firing limit would."""
        self.is_halted = True
        # clipspy does not wrap SetHaltExecution, and on Windows does not export it. UDFThrowError calls it, and reads
        # only its context's environment.
        context = _clips.ffi.new("UDFContext *", {"environment": self.environment._env})
        _clips.lib.UDFThrowError(context)
