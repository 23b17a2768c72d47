"""The command line with its own child servers."""

import signal
import subprocess

import psutil
import pytest

from sonayomi import Client
from tests.support import COMMAND, PATIENCE_SECONDS, SAMPLE, run_command, running, wait_until


def have_ended(processes):
    def has_ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(has_ended, processes))


def test_a_folder_named_like_our_packages_does_not_shadow_them(tmp_path):
    (tmp_path / "signal_server").mkdir()
    (tmp_path / "signal_server/__init__.py").write_text("raise SystemExit('shadowed')")
    result = run_command("recognize", SAMPLE, cwd=tmp_path)
    assert (result.returncode, result.stderr, result.stdout.split()[0]) == (0, "", "アカイツキ")


@pytest.mark.parametrize("while_working", [False, True], ids=["starting", "working"])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=lambda number: number.name)
def test_no_child_outlives_the_command(tmp_path, number, while_working):
    for index in range(2000):
        (tmp_path / f"{index}.flac").symlink_to(SAMPLE)
    command = subprocess.Popen(
        [*COMMAND, "recognize", tmp_path, "--output-dir", tmp_path / "out"],
        stderr=subprocess.PIPE,
    )
    parent = psutil.Process(command.pid)
    is_ready = (tmp_path / "out").exists if while_working else lambda: len(parent.children()) == 2
    wait_until(lambda: is_ready() or command.poll() is not None)
    assert command.poll() is None, command.communicate()[1]
    children = parent.children()
    assert len(children) == 2
    command.send_signal(number)
    assert b"Traceback" not in command.communicate(timeout=PATIENCE_SECONDS)[1]
    assert command.returncode == (130 if number == signal.SIGINT else -number)
    wait_until(lambda: have_ended(children))


def test_serve_answers_refuses_a_taken_port_and_stops_cleanly():
    with running(*COMMAND, "serve", "--port=0") as (process, address), Client(address) as client:
        assert address.startswith("127.0.0.1:")
        assert client.recognize(SAMPLE).spelling == "アカイツキ"
        second = run_command("serve", f"--port={address.rpartition(':')[2]}")
        assert second.returncode == 1
        assert "the port is taken" in second.stderr
        children = psutil.Process(process.pid).children()
        process.terminate()
        assert process.wait(PATIENCE_SECONDS) == 0
        assert have_ended(children)
