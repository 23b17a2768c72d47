"""A command line that was valid in a release is still valid."""

import subprocess
import sys
import tomllib

import pytest

from tests.compatibility.releases import RELEASES, SAMPLE_NAME, read_json
from tests.compatibility.surface import describe_command
from tests.support import PATIENCE_SECONDS, ROOT, free_port

RECORDED = {release: read_json(folder / "commands.json") for release, folder in RELEASES.items()}
COMMANDS = [(release, command) for release, commands in RECORDED.items() for command in commands]
INTEGRATIONS = ["best-path", "network-only", "simple", "simple-selective", "close", "close-selective", "reject-filter"]


@pytest.mark.parametrize(("release", "command"), COMMANDS)
def test_a_command_keeps_its_flags_and_choices(release, command):
    recorded = RECORDED[release][command]
    today = describe_command(command)
    assert recorded.keys() - today.keys() == set()
    for flag, old in recorded.items():
        assert today[flag]["takes_value"] == old["takes_value"], flag
        assert set(old["choices"]) <= set(today[flag]["choices"]), flag
    for flag, new in today.items():
        assert not new["required"] or recorded.get(flag, {}).get("required"), f"{flag} has become required"


@pytest.mark.parametrize(
    ("script", "flag"),
    [("sonayomi", "--version"), ("sonayomi-rule-server", "--signal-server"), ("sonayomi-signal-server", "--model")],
)
def test_a_console_script_starts(script, flag):
    # Read from pyproject.toml, because an editable install's metadata is only as fresh as the install.
    module, function = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"][script].split(":")
    program = f"from {module} import {function}; {function}()"
    result = subprocess.run([sys.executable, "-c", program, "--help"], capture_output=True, text=True, check=True)
    assert flag in result.stdout


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("integration", INTEGRATIONS)
def test_an_integration_keeps_its_name(client, release, integration):
    sample = RELEASES[release] / SAMPLE_NAME
    assert client.recognize(sample, integration=integration).integration == integration


def test_the_health_check_tells_a_server_from_none(address, client):
    def status(address):
        command = [sys.executable, "-m", "sonayomi_wire.health", address]
        return subprocess.run(command, timeout=PATIENCE_SECONDS, check=False).returncode

    client.recognize(RELEASES["34b2e84"] / SAMPLE_NAME)  # it waits until both servers are ready
    assert status(address) == 0
    assert status(f"127.0.0.1:{free_port()}") == 1
