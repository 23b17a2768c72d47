"""What a new user waits for."""

import os
import subprocess
import sys

import pytest

from sonayomi_wire.logs import COMPILING_NOTICE
from tests.support import ROOT, SAMPLE, run_command


def test_only_the_start_that_compiles_says_so(tmp_path):
    nothing_compiled = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first = run_command("recognize", SAMPLE, env=nothing_compiled)
    second = run_command("recognize", SAMPLE, env=nothing_compiled)
    assert (first.returncode, first.stderr) == (0, f"{COMPILING_NOTICE}\n")
    assert (second.returncode, second.stderr) == (0, "")
    assert first.stdout == second.stdout


def test_the_command_line_loads_no_heavy_library():
    program = "import sys, sonayomi.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], check=True, capture_output=True, text=True).stdout.split()
    assert "rule_server.for_clients" in loaded
    assert not {"clips", "matplotlib", "numba", "numpy", "pyopenjtalk", "ray", "torch"} & set(loaded)


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        ("run", ["."]),
        ("test", [".", "'.[test]'"]),
        ("lint", [".", "'.[lint]'"]),
        ("install", [".", "'.[test]'", "'.[lint]'"]),
    ],
)
def test_each_target_installs_only_what_it_needs(target, expected):
    dry_run = ["make", "--dry-run", "--always-make", target]
    commands = subprocess.run(dry_run, cwd=ROOT, check=True, capture_output=True, text=True).stdout.splitlines()
    assert [command.split()[-1] for command in commands if "pip install" in command] == expected


def test_a_loop_that_was_not_kept_is_compiled_when_another_calls_it(tmp_path):
    (tmp_path / "loops.py").write_text(
        "import signal_server.features.filterbank\n"
        "from signal_server.features.compiled import compiled\n"
        "@compiled('i8(i8)')\ndef twice(number): return 2 * number\n"
        "@compiled('i8(i8)')\ndef four_times(number): return twice(twice(number))\n"
        "print(four_times(3))\n"
    )
    run = subprocess.run([sys.executable, tmp_path / "loops.py"], capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("12\n", f"{COMPILING_NOTICE}\n")
