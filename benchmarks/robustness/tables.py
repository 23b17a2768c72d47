"""Measures noise, other talkers, singing and learners, and rewrites the tables of the robustness page."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import cache
from pathlib import Path

from benchmarks.common import peers
from benchmarks.common.mixing import clipped
from benchmarks.common.page import argument_parser, replace_table, table
from benchmarks.common.trials import HELD_OUT_MUSIC, HELD_OUT_NOISES, Labeller, Take, Trials, with_swapped_texts
from sonayomi import Client

_COMPARED = {"Default": None, "`network-only`": "network-only"}
_BOUNDARY_ROWS = {"mean_ms": "mean boundary error, ms", "within_20ms": "within 20 ms", "failed": "files not aligned"}


def _labellers(trials: Trials, language: str, peer: Labeller, *, aligning: bool) -> list[Labeller]:
    return [*(trials.labeller(language, each, aligning=aligning) for each in _COMPARED.values()), peer]


def _boundary_rows(condition: str, scores: Sequence[dict[str, float]]) -> list[list[object]]:
    return [[f"{condition}: {name}", *(each[key] for each in scores)] for key, name in _BOUNDARY_ROWS.items()]


def _error_rates(trials: Trials, takes: Sequence[Take]) -> list[float]:
    return [trials.error_rate(takes, integration) for integration in _COMPARED.values()]


def words_in_noise(trials: Trials) -> str:
    words = trials.new_voices()
    conditions = {
        "Clean": words,
        "Six-voice babble 15 dB below": trials.in_babble(words, below_db=15),
        "One other talker 15 dB below": trials.with_a_talker(words, below_db=15),
    }
    for noise in HELD_OUT_NOISES:
        title = f"{Path(noise).name.capitalize()} noise 10 dB below"
        conditions[title] = trials.with_sound(words, noise, below_db=10)
    conditions["Music 10 dB below"] = trials.with_sound(words, HELD_OUT_MUSIC, below_db=10)
    clipped_words = [Take(entry, clipped(speech, share_of_peak=0.25)) for entry, speech in words]
    conditions["Clipped at a quarter of the peak"] = clipped_words
    rows = ([name, *_error_rates(trials, takes)] for name, takes in conditions.items())
    return table(["Phone error rate", *_COMPARED], rows)


def music_alone(trials: Trials) -> str:
    heard = (trials.phonemes_a_minute(HELD_OUT_MUSIC, each) for each in _COMPARED.values())
    return table(["", *_COMPARED], [["Phonemes a minute", *heard]])


def sentences_and_turns(trials: Trials) -> str:
    sentences = trials.takes("ja-sentences")
    turns = [trials.turn_error_rates(apart_db=12, integration=each) for each in _COMPARED.values()]
    rows = [
        ["One sentence in a file", *_error_rates(trials, sentences)],
        ["The loud turn of two", *(rates["loud"] for rates in turns)],
        ["The turn 12 dB quieter", *(rates["quiet"] for rates in turns)],
    ]
    return table(["Phone error rate", *_COMPARED], rows)


def english_in_babble(trials: Trials) -> str:
    recognisers = _labellers(trials, "en", peers.pocketsphinx_recognized, aligning=False)
    aligners = _labellers(trials, "en", peers.pocketsphinx_aligned, aligning=True)
    clean = trials.takes("en-timit")
    rows = list[list[object]]()
    for condition, takes in {"Clean": clean, "Babble 5 dB below": trials.in_babble(clean, below_db=5)}.items():
        rates = (trials.timit_scores(takes, each)["error_rate"] for each in recognisers)
        rows.append([f"{condition}: phone error rate of recognition", *rates])
        rows += _boundary_rows(condition, [trials.timit_scores(takes, each) for each in aligners])
    return table(["", *_COMPARED, "PocketSphinx"], rows)


def singing(trials: Trials) -> str:
    songs = trials.takes("ja-songs")
    aligners = _labellers(trials, "ja", peers.pydomino_aligned, aligning=True)
    scores = [trials.song_scores(songs, each) for each in aligners]
    return table(["", *_COMPARED, "pydomino"], _boundary_rows("One singer", scores))


def refusals(trials: Trials) -> str:
    rows = []
    for name, language in {"en-learners": "en", "en-timit": "en", "ja-sentences": "ja"}.items():
        right = trials.takes(name)
        swaps = (with_swapped_texts(right, of_similar_length=each) for each in (False, True))
        conditions = (right, trials.in_babble(right, below_db=5), *swaps)
        rows.append([f"`{name}`", len(right), *(trials.percent_refused(takes, language) for takes in conditions)])
    header = ["Refused", "Files", "Own text", "Own text, babble 5 dB below", "Another's", "Another's of similar length"]
    return table(header, rows)


TABLES: dict[str, Callable[[Trials], str]] = {
    each.__name__: each
    for each in (words_in_noise, music_alone, sentences_and_turns, english_in_babble, singing, refusals)
}


def main() -> None:
    parser = argument_parser(__doc__)
    parser.epilog = f"Tables: {', '.join(TABLES)}. With any option they are only printed."
    parser.add_argument("--split", default="test")
    parser.add_argument("--models", type=Path, help="a folder that holds the model folders ja and en")
    parser.add_argument("--most-files", type=int, help="of each set, for a quick look")
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.names) - set(TABLES):
        parser.error(f"no such table: {', '.join(sorted(unknown))}")
    is_for_the_page = arguments.split == "test" and not arguments.models and not arguments.most_files

    with ExitStack() as clients:
        started = cache(lambda model: clients.enter_context(Client(model=model)))

        def client_for(language: str) -> Client:
            return started(arguments.models / language if arguments.models else None)

        trials = Trials(arguments.corpus.resolve(), arguments.split, client_for, arguments.most_files)
        for name in arguments.names or TABLES:
            text = TABLES[name](trials)
            print(text, flush=True)
            if is_for_the_page:
                replace_table(arguments.docs, name, text)


if __name__ == "__main__":
    main()
