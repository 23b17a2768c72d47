"""Reads docker-compose.yml, and starts its services from replayed images as processes on the loopback address."""

import os
import re
import subprocess
import time
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from graphlib import TopologicalSorter

import yaml

from tests.images.dockerfile import ReplayError
from tests.support import free_port

_CARRIED_OUT = {"build", "command", "environment", "ports", "depends_on", "healthcheck", "volumes"}
_LEFT_TO_THE_ENGINE = {"user", "init", "restart", "stop_grace_period"}
# How this machine reaches the model hub, which an engine's network would see to.
_NETWORK_SETTINGS = re.compile(r"HF_HUB_\w+_(TIMEOUT|XET)|HF_ENDPOINT|\w+_(PROXY|proxy)|SSL_CERT_\w+|\w+_CA_BUNDLE")
_LOOPBACK = "127.0.0.1"
_PATIENCE_SECONDS = 600  # only so that a hang ends


def read_services(compose_file, variables):
    """The services, each after those that it depends on."""

    def filled(value):
        if isinstance(value, dict):
            return {key: filled(each) for key, each in value.items()}
        if isinstance(value, list):
            return list(map(filled, value))
        if not isinstance(value, str):
            return value
        variable = re.compile(r"\$\{(\w+):-(.*?)\}")
        if "$" in variable.sub("", value):
            raise ReplayError(f"the replay knows only ${{NAME:-DEFAULT}}, and not `{value}`")
        return variable.sub(lambda found: variables.get(found[1]) or found[2], value)

    document = filled(yaml.safe_load(compose_file.read_text()))
    _refuse_unknown(document, {"services", "volumes"})
    services = document["services"]
    for service in services.values():
        _refuse_unknown(service, _CARRIED_OUT | _LEFT_TO_THE_ENGINE)
        _refuse_unknown(service["build"], {"context", "target"})
        named = (volume.partition(":")[0] for volume in service.get("volumes", ()))
        _refuse_unknown(dict.fromkeys(named), set(document.get("volumes", ())))
        if service["healthcheck"]["test"][0] != "CMD":
            raise ReplayError("the replay knows only health checks that start with CMD")
    order = TopologicalSorter({name: service.get("depends_on", ()) for name, service in services.items()})
    return {name: services[name] for name in order.static_order()}


def _refuse_unknown(mapping, known):
    if unknown := mapping.keys() - known:
        raise ReplayError(f"the replay does not know `{'`, `'.join(sorted(unknown))}` in the compose file")


class _Network:
    """Containers have a set of ports each. Here every port of every service becomes a free one of this machine."""

    def __init__(self, services):
        self._ports = defaultdict(free_port)
        self._address = re.compile(rf"({'|'.join(map(re.escape, [_LOOPBACK, *services]))}):(\d+)")
        self.published = {}
        for name, service in services.items():
            for mapping in service.get("ports", ()):
                *_, outer_port, inner_port = mapping.split(":")
                if outer_port != "0":
                    self._ports[name, inner_port] = outer_port
                self.published[name] = f"{_LOOPBACK}:{self._ports[name, inner_port]}"

    def word(self, service_name, word):
        def moved(address):
            host, port = address.groups()
            return f"{_LOOPBACK}:{self._ports[service_name if host == _LOOPBACK else host, port]}"

        return _LOOPBACK if word == "0.0.0.0" else self._address.sub(moved, word)

    def variable(self, service_name, name, value):
        return self._ports[service_name, value] if name.endswith("_PORT") else self.word(service_name, value)


class Container:
    def __init__(self, name, service, image, network):
        def here(words):
            return [network.word(name, image.rebased(word)) for word in words]

        variables = {
            key: network.variable(name, key, image.rebased(str(value))) for key, value in service["environment"].items()
        }
        self.name = name
        self.image = image
        self.address = network.published.get(name)
        self.log = image.folder / "log"
        self.volumes = [image.mount(volume.partition(":")[2]) for volume in service.get("volumes", ())]
        outside = {key: value for key, value in os.environ.items() if _NETWORK_SETTINGS.fullmatch(key)}
        self._options = {"cwd": image.workdir, "env": outside | image.environment | variables}
        self._command = here([*image.entrypoint, *service.get("command", image.command)])
        self._health_check = here(service["healthcheck"]["test"][1:])

    def execute(self, *command):
        return subprocess.run(command, capture_output=True, text=True, **self._options)

    def check_running(self):
        if self._process.poll() is not None:
            raise self._failure(f"it exited with status {self._process.returncode}")

    @contextmanager
    def running(self):
        if self._is_healthy():
            raise ReplayError(f"{self.name}: the health check passes before the server has started")
        with self.log.open("w") as log:
            # In a session of its own, Ctrl-C reaches it once, from here.
            self._process = subprocess.Popen(
                self._command, stdout=log, stderr=log, start_new_session=True, **self._options
            )
        try:
            self._wait_until_healthy()
            yield self
            self._process.terminate()
            if status := self._process.wait(_PATIENCE_SECONDS):
                raise self._failure(f"SIGTERM ended it with status {status}")
        finally:
            self._process.kill()
            self._process.wait()

    def _is_healthy(self):
        return self.execute(*self._health_check).returncode == 0

    def _wait_until_healthy(self):
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not self._is_healthy():
            self.check_running()
            if time.monotonic() > deadline:
                raise self._failure("it never became healthy")
            time.sleep(1)

    def _failure(self, cause):
        return ReplayError(f"{self.name}: {cause}\n{self.log.read_text()[-4000:]}")


@contextmanager
def up(services, images):
    """Start each service once those before it are healthy, and yield the containers by name."""
    network = _Network(services)
    with ExitStack() as stack:
        yield {
            name: stack.enter_context(Container(name, service, images[name], network).running())
            for name, service in services.items()
        }
