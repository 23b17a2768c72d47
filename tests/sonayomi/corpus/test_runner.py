"""The corpus runner, with a client that is scripted."""

from contextlib import nullcontext

import pytest

from sonayomi import InputError, MeasureOptions, Reading, UnavailableError
from sonayomi.annotations.formats import FORMATS
from sonayomi.corpus.outputs import Outputs
from sonayomi.corpus.profiles import SpeakerProfile
from sonayomi.corpus.readers import Measurer
from sonayomi.corpus.result_files import ResultFiles
from sonayomi.corpus.runner import CorpusRunner
from sonayomi.corpus.sources import TranscriptSource

READER = Measurer(MeasureOptions(), TranscriptSource(code="ja", language=None), report=print)


class Scripted:
    """A run over the recordings a, b and c, of which some give errors."""

    lanes = 1

    def __init__(self, folder, errors=(), **profile):
        self.folder = folder
        self.errors = dict(errors)
        self.opened_for = []
        self.requests = {}
        self.messages = []
        self.runner = CorpusRunner(self.open, report=self.messages.append, profile=SpeakerProfile(**profile))
        for name in "abc":
            (folder / f"{name}.wav").touch()

    def open(self, recordings):
        self.opened_for.append(recordings)
        return nullcontext(self)

    def measure(self, audio, *, options, on_progress):
        self.requests[audio.stem] = options
        if error := self.errors.get(audio.stem):
            raise error
        return Reading(phonemes=(), spelling="", language="ja", integration="close")

    def run(self, overwrite=False, inputs=()):
        recordings = self.runner.find([self.folder])
        outputs = Outputs(folder=self.folder, overwrite=overwrite, inputs=inputs)
        files = ResultFiles(outputs, FORMATS["json"], recordings=len(recordings))
        self.runner.run(self.runner.pending(recordings, files), READER, files.write)
        return self


def test_a_rerun_makes_only_what_failed_and_then_opens_no_client(tmp_path):
    first = Scripted(tmp_path, {"b": InputError("broken")}).run()
    assert ([done.path.stem for done in first.runner.done], first.messages) == (["a", "c"], ["broken"])
    assert first.runner.exit_status == 1
    second = Scripted(tmp_path).run()
    assert (list(second.requests), second.runner.kept, second.runner.exit_status) == (["b"], 2, 0)
    assert Scripted(tmp_path).run().opened_for == []


def test_overwriting_spares_an_input(tmp_path):
    Scripted(tmp_path).run()
    again = Scripted(tmp_path).run(overwrite=True, inputs=[tmp_path / "a.json"])
    assert (list(again.requests), again.runner.failed) == (["b", "c"], 1)


def test_the_loss_of_the_server_ends_the_run(tmp_path):
    with pytest.raises(UnavailableError):
        Scripted(tmp_path, {"b": UnavailableError("gone")}).run()
    assert [path.name for path in tmp_path.glob("*.json")] == ["a.json"]


def test_the_profile_goes_in_with_each_request(tmp_path):
    requests = Scripted(tmp_path, channel=2, formant_ceiling_hz=5200).run().requests
    assert list(requests.values()) == [MeasureOptions(channel=2, formant_ceilings_hz={"": 5200})] * 3
