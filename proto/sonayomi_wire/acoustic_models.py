"""The names by which a request chooses its acoustic model."""

from sonayomi_wire.errors import InputError

SMALL = "small"
LARGE = "large"
ACOUSTIC_MODELS = (SMALL, LARGE)


def check_acoustic_model(name: str) -> None:
    """An empty name leaves the choice to the signal server."""
    if name and name not in ACOUSTIC_MODELS:
        raise InputError(f"unknown acoustic model {name[:20]!r}; there is {' and '.join(ACOUSTIC_MODELS)}")
