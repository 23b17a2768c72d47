"""`python -m sonayomi_wire.health HOST:PORT` exits with 0 if that server is serving: the containers' health check."""

import argparse
import sys
from pathlib import Path

from sonayomi_wire.connecting import connect, is_serving
from sonayomi_wire.settings import add_setting

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("address")
    add_setting(parser, "--tls-ca", Path, None, "FILE", "use TLS, and trust this certificate")
    arguments = parser.parse_args()
    with connect(arguments.address, tls_ca=arguments.tls_ca) as channel:
        sys.exit(0 if is_serving(channel) else 1)
