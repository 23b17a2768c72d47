import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

from sonayomi import Client
from sonayomi.transport.local_servers import LocalServers
from tests.support import ROOT, missing

os.environ.setdefault("OMP_NUM_THREADS", "1")  # tests run side by side, and torch's threads would spin for a core
# A background job inherits SIGINT ignored, and so would its commands. Forking to reset it is unsafe beside gRPC.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile("repeatable", derandomize=True, deadline=None)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def corpus():
    folder = ROOT / Path(os.environ.get("SONAYOMI_CORPUS", "../shared/corpus"))
    if not (folder / "ja-words" / "manifest.tsv").exists():
        missing(f"the speech corpus is not at {folder}")
    return folder.resolve()


@pytest.fixture(scope="session")
def address():
    servers = LocalServers()
    yield servers.address
    servers.stop()


@pytest.fixture(scope="session")
def client(address):
    with Client(address) as connected:
        yield connected


@pytest.fixture(scope="session")
def large_client(address):
    with Client(address, acoustic_model="large") as connected:
        yield connected
