"""Finds what a server imports, at its start or later, by reading its source."""

import ast
import sys
from importlib.util import resolve_name

from tests.support import ROOT

_OWN_PACKAGES = {"rule_server": ROOT, "signal_server": ROOT, "sonayomi": ROOT, "sonayomi_wire": ROOT / "proto"}
_TAKE_A_MODULES_NAME = ("import_module", "find_spec")


def _source_file(module):
    path = _OWN_PACKAGES[module.partition(".")[0]].joinpath(*module.split("."))
    return next((file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()), None)


def names_imported(source, package):
    """Inside functions too. `from a import b` gives `a.b`, since b may be a module."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(_TAKE_A_MODULES_NAME):
            assert isinstance(node.args[0], ast.Constant), f"{package}: cannot tell what {ast.unparse(node)} imports"
            yield resolve_name(node.args[0].value, package)


def libraries_reached(*entry_modules):
    """The top-level modules, outside the project and the standard library, that these modules lead to."""
    libraries = set()
    seen = set()
    waiting = list(entry_modules)
    while waiting:
        module = waiting.pop()
        top = module.partition(".")[0]
        if top not in _OWN_PACKAGES:
            libraries.add(top)
        elif module not in seen:
            seen.add(module)
            parent = module.rpartition(".")[0] or top
            waiting.append(parent)
            if file := _source_file(module):
                waiting += names_imported(file.read_bytes(), module if file.stem == "__init__" else parent)
    return libraries - sys.stdlib_module_names
