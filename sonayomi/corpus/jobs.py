"""What the runner hands to a command for each recording, and what it wants back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from sonayomi.client import Client
from sonayomi.corpus.profiles import Profiles
from sonayomi.corpus.recordings import Recording
from sonayomi.corrections import Corrections
from sonayomi.results import Progress, Reading
from sonayomi_wire.errors import SonayomiError

if TYPE_CHECKING:
    from sonayomi.corpus.ray_client import RayClient


@dataclass(frozen=True)
class Job:
    recording: Recording
    profiles: Profiles = field(default_factory=dict)
    on_progress: Progress | None = None
    corrections: Corrections | None = None  # a reader that cannot keep them refuses


AnyClient: TypeAlias = "Client | RayClient"
Reader: TypeAlias = Callable[[AnyClient, Job], Reading]  # it is called from several threads at once
Outcome: TypeAlias = Reading | SonayomiError
Report: TypeAlias = Callable[[str], object]  # it shows one line to the user
