"""Each image's requirements.txt holds exactly the lines of pyproject.toml that its server needs."""

import tomllib
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.images.imports import libraries_reached, names_imported
from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
DEPENDENCIES = PROJECT["dependencies"] + EXTRAS["large"] + EXTRAS["transcribe"]
LINES = {canonicalize_name(Requirement(line).name): line for line in DEPENDENCIES}
# numba does not require scipy, but imports it to compile a loop that calls numpy.linalg.
IMPORTED_BY_LIBRARIES = {"numba": {"scipy"}}
LEFT_OUT_OF_IMAGES = {"espeakng_loader"}  # an extra, because it is under the GPL
INSTALLED_APART = {"resemblyzer"}  # by the Dockerfile, without its dependencies


def needed_lines(server):
    libraries = libraries_reached(f"{server}.__main__", "sonayomi_wire.health") - LEFT_OUT_OF_IMAGES - INSTALLED_APART
    for library in libraries & IMPORTED_BY_LIBRARIES.keys():
        libraries |= IMPORTED_BY_LIBRARIES[library]
    distributions = packages_distributions()
    lines = set()
    for library in libraries:
        declared = LINES.keys() & map(canonicalize_name, distributions.get(library, ()))
        assert declared, f"{server} imports {library}, which is not among pyproject.toml's dependencies"
        lines |= {LINES[name] for name in declared}
    return lines


@pytest.mark.parametrize("server", ["rule_server", "signal_server"])
def test_an_image_installs_what_its_server_imports_at_the_projects_bounds(server):
    lines = (ROOT / server / "requirements.txt").read_text().splitlines()
    listed = {line.partition("#")[0].strip() for line in lines} - {""}
    assert listed == needed_lines(server)


def test_neither_image_installs_the_others_large_libraries():
    assert not needed_lines("rule_server") & {LINES["torch"], LINES["librosa"]}
    assert LINES["clipspy"] not in needed_lines("signal_server")


def test_what_is_installed_apart_is_at_the_projects_version():
    for name in INSTALLED_APART:
        assert f"pip install --no-deps {LINES[name]}\n" in (ROOT / "Dockerfile").read_text()


def test_late_imports_are_found():
    source = "def read():\n import av\n from . import blocks\n import_module('soxr')\n util.find_spec('panphon')"
    assert set(names_imported(source, "audio")) == {"av", "audio.blocks", "soxr", "panphon"}
