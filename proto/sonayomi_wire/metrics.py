"""Prometheus metrics. docs/operations.md lists them."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from prometheus_client import Counter, Gauge, Histogram

_BUCKETS_SECONDS = (0.01, 0.03, 0.06, 0.1, 0.3, 1, 3, 10, 30, 100, 300)
REQUESTS = Counter("sonayomi_requests", "Finished requests", ["method", "status"])
REQUEST_SECONDS = Histogram("sonayomi_request_seconds", "How long requests took", ["method"], buckets=_BUCKETS_SECONDS)
IN_HAND = Gauge("sonayomi_requests_in_hand", "Requests at work or waiting")
AUDIO_SECONDS = Counter("sonayomi_audio_seconds", "Audio taken in")
ROUND_TRIPS = Counter("sonayomi_round_trips", "Exchanges between the two servers")
COMPILATIONS = Counter("sonayomi_compilations", "Vocabularies and grammars compiled")
_stage_seconds = cache(Counter("sonayomi_stage_seconds", "Processor time in each stage of the work", ["stage"]).labels)
_counted = threading.local()


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Count this thread's processor time, less that of any stage inside."""
    started = time.thread_time()
    before = getattr(_counted, "seconds", 0.0)
    try:
        yield
    finally:
        seconds = time.thread_time() - started
        inside = getattr(_counted, "seconds", 0.0) - before
        _stage_seconds(name).inc(max(0.0, seconds - inside))
        _counted.seconds = before + seconds
