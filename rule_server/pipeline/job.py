"""One request's settings and connections, which no step changes."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from rule_server.interface import SignalStream
from rule_server.languages.language import Language
from rule_server.pipeline.stretch import Part, Stretch
from rule_server.reasoning.calibration import Calibration
from rule_server.reasoning.engine_pool import Loans
from rule_server.reasoning.integrations import DEFAULT_INTEGRATION, Integration
from rule_server.reasoning.knowledge_base import KnowledgeBase
from sonayomi_wire.v1.audio_pb2 import Upload
from sonayomi_wire.v1.recognizer_pb2 import Options
from sonayomi_wire.v1.signal_pb2 import Open, Opened

StretchReader = Callable[["Job", Stretch], Part]


@dataclass(frozen=True)
class Job:
    knowledge: KnowledgeBase
    options: Options
    upload: Upload
    pieces: Iterable[bytes]
    stream: SignalStream
    loans: Loans
    word_search: StretchReader | None = None  # reads each stretch in place of free recognition

    @property
    def language(self) -> Language:
        return self.knowledge.language

    @property
    def integration_name(self) -> str:
        return self.options.integration or DEFAULT_INTEGRATION

    @property
    def integration(self) -> Integration:
        return self.knowledge.integration(self.integration_name)

    @property
    def calibrations(self) -> dict[str, Calibration]:
        return self.knowledge.calibrations_for(self.options.acoustic_model)

    @cached_property
    def inventory(self) -> dict[str, str]:
        """If the user listed a language's phones: the one that each of the network's units is heard as."""
        return self.language.inventory(self.options.phones) if self.options.phones else {}

    def open(self, request: Open) -> Iterator[Opened]:
        """Send the recording. Every kind of request chooses its acoustic model here."""
        request.upload.CopyFrom(self.upload)
        request.language = self.language.code
        request.acoustic_model = self.options.acoustic_model
        return self.stream.open(request, self.pieces)
