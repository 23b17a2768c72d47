"""Puts the front end's files together as one page, which may load nothing from anywhere."""

import base64
import hashlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sonayomi.drawing.marks import COLOURS, DOUBT_COLOUR, DOUBTFUL_BOUNDARY_COLOUR, DOUBTFUL_CERTAINTY

_FOLDER = Path(__file__).parent / "page"
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "\./(\w+)\.js";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:async )?\w+ (\w+))", re.MULTILINE)


def _add_module(name: str, modules: dict[str, str]) -> None:
    """A file that is opened from disk cannot import others, so each module becomes a function's result."""
    source = (_FOLDER / f"{name}.js").read_text(encoding="utf-8")
    for _, needed in _IMPORT.findall(source):
        if needed not in modules:
            _add_module(needed, modules)
    body = _EXPORT.sub("", _IMPORT.sub(r"const \1 = \2Module;", source))
    modules[name] = (
        f"const {name}Module = (() => {{\n{body}return {{ {', '.join(_EXPORT.findall(source))} }};\n}})();\n"
    )


def _allowed(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def page_html(setup: Mapping[str, Any]) -> str:
    """`setup` is a Setup of page/types.d.ts. It is the only place where users' text enters the page, and as JSON."""
    modules: dict[str, str] = {}
    _add_module("main", modules)
    script = "".join(modules.values())
    style = (_FOLDER / "style.css").read_text(encoding="utf-8")
    reach = "'none'" if "fixed" in setup else "'self'"
    looks = {
        "colours": COLOURS,
        "doubtColour": DOUBT_COLOUR,
        "doubtfulBoundaryColour": DOUBTFUL_BOUNDARY_COLOUR,
        "doubtfulCertainty": DOUBTFUL_CERTAINTY,
    }
    parts = {
        "policy": f"default-src 'none'; script-src {_allowed(script)}; style-src {_allowed(style)};"
        f" connect-src {reach}; img-src data:; base-uri 'none'; form-action 'none'",
        "style": style,
        "script": script,
        "setup": json.dumps({**setup, **looks}, separators=(",", ":")).replace("<", "\\u003c"),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda name: parts[name[1]], (_FOLDER / "page.html").read_text(encoding="utf-8"))
