"""docker-compose.yml and the Dockerfile, checked without a Docker engine."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from contextlib import ExitStack

import yaml

from sonayomi import Client
from tests.support import ROOT, SAMPLE, free_port, running, tool, wait_until

WITH_DEFAULTS = re.sub(r"\$\{\w+:-(.*?)\}", r"\1", (ROOT / "docker-compose.yml").read_text())
SERVICES = yaml.safe_load(WITH_DEFAULTS)["services"]
STAGES = dict(re.findall(r"^FROM \S+ AS (\S+)\n(.*?)(?=^FROM|\Z)", (ROOT / "Dockerfile").read_text(), re.M | re.S))


def requirements(package):
    return set((ROOT / package / "requirements.txt").read_text().split())


def test_docker_compose_accepts_the_file():
    result = subprocess.run([tool("docker-compose"), "config", "--quiet"], cwd=ROOT, capture_output=True, check=False)
    assert result.returncode == 0, result.stderr


def test_only_the_recogniser_is_published_and_nothing_runs_as_root():
    assert {name: service.get("ports") for name, service in SERVICES.items()} == {
        "signal-server": None,
        "rule-server": ["127.0.0.1:50051:50051"],
    }
    assert SERVICES["rule-server"]["depends_on"] == {"signal-server": {"condition": "service_healthy"}}
    for service in SERVICES.values():
        assert int(service["user"]) > 0
        assert "USER sonayomi" in STAGES[service["build"]["target"]]


def test_an_init_process_passes_on_sigterm():
    assert all(service["init"] is True for service in SERVICES.values())


def test_nothing_stops_compose_from_scaling_the_signal_server():
    assert not SERVICES["signal-server"].keys() & {"ports", "container_name", "volumes"}
    assert SERVICES["rule-server"]["environment"]["SONAYOMI_SIGNAL_SERVER"] == "signal-server:50052"


def test_each_image_installs_a_part_of_the_projects_dependencies():
    dependencies = set(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    assert requirements("rule_server") | requirements("signal_server") <= dependencies
    assert not any(name.startswith(("torch", "librosa")) for name in requirements("rule_server"))
    assert not any(name.startswith("clips") for name in requirements("signal_server"))


def test_both_services_start_as_the_file_says(tmp_path):
    moves = {
        "9464": "0",
        "50051": free_port(),
        "50052": free_port(),
        "signal-server": "127.0.0.1",
        "0.0.0.0": "127.0.0.1",
    }

    def here(word):
        return (
            sys.executable if word == "python" else re.sub("|".join(map(re.escape, moves)), lambda m: moves[m[0]], word)
        )

    with ExitStack() as stack:
        for name in ("signal-server", "rule-server"):
            service = SERVICES[name]
            image = tmp_path / name
            for source, target in re.findall(r"^COPY (\S+) (\w+)$", STAGES[service["build"]["target"]], re.M):
                shutil.copytree(ROOT / source, image / target)  # with the compiled loops, as the image has them
            options = {
                "cwd": image,
                "env": os.environ | {key: here(value) for key, value in service["environment"].items()},
            }
            kind, *check = map(here, service["healthcheck"]["test"])

            def is_healthy(check=check, options=options):
                return subprocess.run(check, check=False, **options).returncode == 0

            assert kind == "CMD"
            assert not is_healthy()
            stack.enter_context(running(*map(here, service["command"]), **options))
            wait_until(is_healthy)
        with Client(here(SERVICES["rule-server"]["ports"][0].rpartition(":")[0])) as client:
            assert client.recognize(SAMPLE).spelling == "アカイツキ"
