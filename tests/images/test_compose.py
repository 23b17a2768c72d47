"""What docker-compose.yml asks of the engine, which the replay cannot try."""

import subprocess

from tests.images.compose import read_services
from tests.images.dockerfile import read_stages
from tests.support import ROOT, tool

SERVICES = read_services(ROOT / "docker-compose.yml", {})
STAGES = read_stages(ROOT / "Dockerfile")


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
        assert ("USER", "sonayomi") in STAGES[service["build"]["target"]]


def test_an_init_process_passes_on_sigterm():
    assert all(service["init"] is True for service in SERVICES.values())


def test_nothing_stops_compose_from_scaling_the_signal_server():
    assert not SERVICES["signal-server"].keys() & {"ports", "container_name"}
    # Replicas share only the download, which its library locks.
    assert [volume.partition(":")[0] for volume in SERVICES["signal-server"]["volumes"]] == ["downloads"]
    assert SERVICES["rule-server"]["environment"]["SONAYOMI_SIGNAL_SERVER"] == "signal-server:50052"


def test_each_server_listens_beyond_its_own_container():
    assert all(service["environment"]["SONAYOMI_HOST"] == "0.0.0.0" for service in SERVICES.values())
