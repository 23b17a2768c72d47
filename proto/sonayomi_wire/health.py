"""`python -m sonayomi_wire.health HOST:PORT` exits with 0 if that server is serving: the containers' health check."""

import argparse
import sys

from sonayomi_wire.connecting import connect, is_serving

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("address")
    with connect(parser.parse_args().address) as channel:
        sys.exit(0 if is_serving(channel) else 1)
