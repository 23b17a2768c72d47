"""Measures the small and the large acoustic model on the same files, and rewrites the table of the models' page."""

import tempfile
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.certainty.tables import CertaintyTrials, pooled
from benchmarks.common.mixing import samples_of
from benchmarks.common.page import argument_parser, replace_table, table
from benchmarks.common.trials import Trials, with_swapped_texts
from benchmarks.common.watching import run_watched
from benchmarks.languages.world_words import align_words, mean_ms
from signal_server.for_training import SAMPLE_RATE_HZ
from sonayomi import Client
from sonayomi.annotations.manifest import read_manifest
from sonayomi.evaluation.marks import auroc, calibration_error
from sonayomi_wire.acoustic_models import ACOUSTIC_MODELS, LARGE
from sonayomi_wire.pretrained import WHISPER_BASE

Figure = tuple[str, object]

_LONG_FILE_SECONDS = 3600


def _accuracy(client: Client, corpus: Path, split: str) -> Iterator[Figure]:
    trials = Trials(corpus, split, lambda _: client)
    marks = pooled(CertaintyTrials(client, corpus, split).recognised())
    yield "Japanese sentences, phone errors", f"{trials.error_rate(trials.takes('ja-sentences'))}%"
    yield "Japanese words by new voices, phone errors", f"{trials.error_rate(trials.new_voices())}%"

    sentences = trials.takes("en-timit")
    recognised = trials.timit_scores(sentences, trials.labeller("en", aligning=False))
    yield "English sentences, phone errors", f"{recognised['error_rate']}%"
    conditions = {
        "English boundaries against people's": (sentences, None),
        "The same, `network-only`": (sentences, "network-only"),
        "English boundaries in babble 5 dB below": (trials.in_babble(sentences, below_db=5), None),
    }
    for name, (takes, integration) in conditions.items():
        scores = trials.timit_scores(takes, trials.labeller("en", integration, aligning=True))
        yield name, f"{scores['mean_ms']} ms"
    yield "Boundaries in unseen languages", f"{mean_ms(align_words(client, corpus, split).edges)} ms"

    learners = trials.takes("en-learners")
    swapped = with_swapped_texts(learners, of_similar_length=True)
    yield "Learners' sentences refused", f"{trials.percent_refused(learners, 'en')}%"
    yield "The same with another's transcript", f"{trials.percent_refused(swapped, 'en')}%"
    yield "Certainty finds wrong Japanese phonemes, AUROC", f"{auroc(marks):.3f}"
    yield "Its calibration error", f"{calibration_error(marks):.3f}"


def _write_long_file(corpus: Path, audio: Path) -> float:
    """English books, over and over. Returns its length in seconds."""
    parts = []
    texts = []
    seconds = 0.0
    for entry in cycle(read_manifest(corpus / "en-sentences/manifest.tsv", split="dev")):
        parts.append(samples_of(entry.audio))
        texts.append(entry.text)
        seconds += len(parts[-1]) / SAMPLE_RATE_HZ
        if seconds >= _LONG_FILE_SECONDS:
            break
    soundfile.write(audio, np.concatenate(parts), SAMPLE_RATE_HZ)
    audio.with_suffix(".txt").write_text("\n".join(texts), encoding="utf-8")
    return seconds


def _cost(size: str, corpus: Path) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        audio = Path(folder, "hour.wav")
        audio_seconds = _write_long_file(corpus, audio)
        options = ("--language=en", "--format=json", f"--acoustic-model={size}", "--output-dir", Path(folder, "out"))
        seconds, megabytes = run_watched("align", audio, *options)
    yield "`align` of an hour in one file, times real time", round(audio_seconds / seconds)
    yield "Its largest process", f"{megabytes:,} MB"
    yield "Download", f"{WHISPER_BASE.megabytes} MB" if size == LARGE else "None"


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--split", default="test", help="with any other, the table is only printed")
    arguments = parser.parse_args()
    corpus = arguments.corpus.resolve()
    columns = []
    for size in ACOUSTIC_MODELS:
        with Client(acoustic_model=size) as client:
            figures = dict(_accuracy(client, corpus, arguments.split))
        columns.append(figures | dict(_cost(size, corpus)))
        print(size, columns[-1], flush=True)
    rows = ([name, *(column[name] for column in columns)] for name in columns[0])
    text = table(["", *(f"`{size}`" for size in ACOUSTIC_MODELS)], rows)
    print(text)
    if arguments.split == "test":
        replace_table(arguments.docs, "small_and_large", text)


if __name__ == "__main__":
    main()
