"""What the replayed servers must do. The requests are chosen to reach the libraries that are imported late."""

import csv
import json
import sys
import tempfile
from pathlib import Path

import soundfile

from benchmarks.common.audio_forms import encode_with_ffmpeg
from sonayomi_wire.logs import COMPILING_NOTICE
from tests.images.dockerfile import ReplayError
from tests.support import SAMPLE, SAMPLE_PHONEMES, run_command

_TEXT = "赤い月"


def _expect(is_true, failure):
    if not is_true:
        raise ReplayError(failure)


def check_requests(address):
    def output(*arguments):
        result = run_command(*arguments, "--server", address)
        _expect(result.returncode == 0, f"`sonayomi {' '.join(map(str, arguments))}` failed: {result.stderr}")
        return result.stdout

    def aligned(audio, text, language):
        reading = json.loads(output("align", audio, "--text", text, "--language", language, "--format", "json"))
        return [each["phoneme"] for each in reading["phonemes"]]

    recognised = output("recognize", SAMPLE)
    _expect(recognised.startswith("アカイツキ\n"), f"the sample was recognised as {recognised}")

    recognised = output("recognize", SAMPLE, "--acoustic-model", "large")
    _expect(recognised.startswith("アカイツキ\n"), f"the large model recognised the sample as {recognised}")

    transcribed = output("transcribe", SAMPLE, "--language", "ja", "--speech-model", "tiny")
    _expect(transcribed.startswith("アカイ"), f"the sample was transcribed as {transcribed}")

    phonemes = aligned(SAMPLE, _TEXT, "ja")
    _expect(phonemes == SAMPLE_PHONEMES, f"the sample was aligned as {phonemes}")

    rows = csv.DictReader(output("measure", SAMPLE, "--text", _TEXT).splitlines(), delimiter="\t")
    first_formants_hz = {row["phoneme"]: float(row["f1_hz"]) for row in rows if row["f1_hz"]}
    _expect(first_formants_hz.keys() >= {"a", "i"}, f"vowels have no formants: {first_formants_hz}")
    _expect(first_formants_hz["a"] > first_formants_hz["i"], f"F1 is no higher in a than in i: {first_formants_hz}")

    phonemes = aligned(SAMPLE, "a kite 2 key", "en")  # the dictionary, and a numeral
    _expect({"AY", "UW", "IY"} <= set(phonemes), f"English was aligned as {phonemes}")

    with tempfile.TemporaryDirectory() as folder:
        compressed = Path(folder, "sample.m4a")
        compressed.write_bytes(encode_with_ffmpeg(*soundfile.read(SAMPLE), "mp4", "aac"))
        phonemes = aligned(compressed, "akai tsɯki", "ipa")  # FFmpeg, and the table of IPA's features
    _expect({"a", "k", "i"} <= set(phonemes), f"IPA was aligned as {phonemes}")


def check_container(container, files_as_built):
    """It uses nothing but its image, and writes only where its user could."""
    search_path = container.execute("python", "-c", r"import sys; print(*sys.path, sep='\n')").stdout.splitlines()
    _expect(search_path, f"{container.name}: Python does not start")
    for entry in filter(None, search_path):
        is_standard_library = Path(entry).is_relative_to(sys.base_prefix) and not entry.endswith("-packages")
        is_own = Path(entry).is_relative_to(container.image.folder)
        _expect(is_own or is_standard_library, f"{container.name}: {entry} is on its path")

    written = dict(container.image.read_only_files().items() - files_as_built.items())
    _expect(not written, f"{container.name}: its user could not have written {', '.join(map(str, written))}")
    for volume in container.volumes:
        _expect(any(volume.rglob("*.safetensors")), f"{container.name}: the download is not in its volume")
    _expect(COMPILING_NOTICE not in container.log.read_text(), f"{container.name}: the image lacks compiled loops")
