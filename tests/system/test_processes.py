"""The command line with its own child servers."""

import signal
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

from sonayomi import Client, InputError
from sonayomi.transport import local_servers
from sonayomi_wire.logs import COMPILING_NOTICE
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


def test_a_quiet_serve_logs_nothing(tmp_path):
    with (
        (tmp_path / "log").open("w") as log,
        running(*COMMAND, "serve", "--port=0", "--quiet", stderr=log) as (process, address),
        Client(address) as client,
    ):
        assert client.recognize(SAMPLE).spelling == "アカイツキ"
        process.terminate()
        assert process.wait(PATIENCE_SECONDS) == 0
    assert set((tmp_path / "log").read_text().splitlines()) <= {COMPILING_NOTICE}


def test_a_loading_server_handles_sigterm_as_a_containers_first_process_must():
    with running(sys.executable, "-m", "signal_server", "--port=0") as (process, _):
        process.terminate()
        assert process.wait(PATIENCE_SECONDS) in (143, 0)  # 0 if it had already loaded; unhandled, it is -15


def test_children_stop_in_order_without_signals_as_on_windows(monkeypatch):
    servers = local_servers.LocalServers()
    processes = [child.process for child in servers._children]
    monkeypatch.setattr(local_servers, "sys", SimpleNamespace(platform="win32", stderr=sys.stderr))
    monkeypatch.delattr(subprocess.Popen, "terminate")
    servers.stop(grace_seconds=PATIENCE_SECONDS)
    assert [process.returncode for process in processes] == [0, 0]


def test_a_childs_message_survives_a_legacy_code_page(monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    with pytest.raises(InputError, match="modèle-声"):
        local_servers.LocalServers(model=tmp_path / "modèle-声")
