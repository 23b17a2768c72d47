"""A recording as the caller gave it, for the eye and the ear."""

from signal_server.for_viewing import Floats, as_wav, samples_as_recorded
from sonayomi.transport import uploads


def load_samples(source: uploads.Source) -> Floats:
    return samples_as_recorded(*uploads.whole(source))


def load_wav(source: uploads.Source) -> bytes:
    return as_wav(load_samples(source))
