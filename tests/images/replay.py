"""Builds and starts docker-compose.yml's services without a Docker engine, and sends a recording through them."""

import argparse
import os
import signal
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path

from tests.images import checks
from tests.images.compose import read_services, up
from tests.images.dockerfile import ReplayError, read_stages
from tests.images.image import Image
from tests.support import ROOT


def _build_images(services, folder, build_arguments):
    def build(name):
        context = ROOT / services[name]["build"]["context"]
        steps = read_stages(context / "Dockerfile")[services[name]["build"]["target"]]
        return Image(folder / name, context, build_arguments).build(steps)

    with ThreadPoolExecutor() as pool:
        return dict(zip(services, pool.map(build, services), strict=True))


def _serve_until_stopped(containers):
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    address = containers["rule-server"].address
    print(f"Serving: pass --server {address}. Ctrl-C or `kill {os.getpid()}` stops both servers.", flush=True)
    while not stopping.wait(1):
        for container in containers.values():
            container.check_running()


def _replay(arguments, folder):
    variables = os.environ if arguments.serve else os.environ | {"SONAYOMI_PORTS": "0"}
    services = read_services(ROOT / "docker-compose.yml", variables)
    images = _build_images(services, folder, {"TORCH_INDEX": arguments.torch_index})
    files_as_built = {name: image.read_only_files() for name, image in images.items()}
    with up(services, images) as containers:
        checks.check_requests(containers["rule-server"].address)
        for name, container in containers.items():
            checks.check_container(container, files_as_built[name])
        print("Both images recognise, align and measure.", flush=True)
        if arguments.serve:
            _serve_until_stopped(containers)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--serve", action="store_true", help="then leave the servers running, on the published port")
    parser.add_argument("--folder", type=Path, metavar="DIR", help="keep the images and logs here, to reuse packages")
    parser.add_argument(
        "--torch-index", default="", metavar="URL", help="the Dockerfile's TORCH_INDEX (default: pip's own settings)"
    )
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the servers are stopped too
    try:
        with nullcontext(arguments.folder) if arguments.folder else tempfile.TemporaryDirectory() as folder:
            _replay(arguments, Path(folder).resolve())
    except ReplayError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
