"""Measures both models on real talk, beside Montreal Forced Aligner, and rewrites the conversation page's tables."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from benchmarks.common.page import argument_parser, replace_table, table
from benchmarks.common.rooms import placing_of
from benchmarks.common.trials import HELD_OUT_MUSIC, Trials
from benchmarks.conversation.doubts import doubts_in_100_words, percent_doubted, vocabulary_of, wrong_words_doubted
from benchmarks.conversation.mfa import aligned_by_mfa
from benchmarks.conversation.speakers import aligned_in_one_room
from benchmarks.conversation.talk import (
    SETS,
    Alignment,
    Talk,
    median_filler_ms,
    percent_of_silence_in_speech,
    percent_of_voice_in_pauses,
    phonemes_a_minute_of_people,
    talks_in,
)
from sonayomi import Client, Reading
from sonayomi.transport.local_servers import LocalServers
from sonayomi_wire.acoustic_models import ACOUSTIC_MODELS

_MFA_MODEL = "peers/mfa-english-6h.zip"  # beside the corpus
_LANGUAGES = {"Japanese": "ja", "English": "en"}
_LEAKS_DB = {"Two channels, leak 16 dB down": 16.0, "Two channels, leak 8 dB down": 8.0, "One channel": None}


@dataclass
class Study:
    """`clients` are by their column's title. Each aligns the recordings once, for all of the tables."""

    corpus: Path
    clients: Mapping[str, Client]
    mfa_cache: Path

    @cached_property
    def talks(self) -> dict[str, list[Talk]]:
        return {name: talks_in(self.corpus, name) for name in SETS}

    @cached_property
    def readings(self) -> dict[str, list[list[Reading]]]:
        """For each set, each client's."""
        return {
            name: [[talk.aligned_by(client) for talk in talks] for client in self.clients.values()]
            for name, talks in self.talks.items()
        }

    def alignments(self, name: str) -> list[Sequence[Alignment]]:
        """Each client's, and then the peer's."""
        peers = aligned_by_mfa(self.talks[name], self.corpus.parent / _MFA_MODEL, self.mfa_cache)
        return [*([Alignment.of(each) for each in readings] for readings in self.readings[name]), peers]


def pauses_and_fillers(study: Study) -> str:
    rows = list[list[object]]()
    for name, talks in study.talks.items():
        columns = study.alignments(name)
        voice = (percent_of_voice_in_pauses(study.corpus, talks, each) for each in columns)
        silence = (percent_of_silence_in_speech(talks, each) for each in columns)
        rows.append([f"`{name}`: voice called a pause, %", *voice])
        rows.append([f"`{name}`: silence called speech, %", *silence])
    rows.append(['`calls`: median length of "uh" and "um", ms', *map(median_filler_ms, study.alignments("calls"))])
    return table(["", *study.clients, "MFA, 6-hour model"], rows)


def doubts_in_talk(study: Study) -> str:
    vocabulary = vocabulary_of(talk for talks in study.talks.values() for talk in talks)
    rows = list[list[object]]()
    for name, talks in study.talks.items():
        outcomes = [wrong_words_doubted(client, talks, vocabulary) for client in study.clients.values()]
        of_long_words = (percent_doubted(each, fewest_letters=5) for each in outcomes)
        rows.append([f"`{name}`: doubts in 100 words", *map(doubts_in_100_words, study.readings[name])])
        rows.append([f"`{name}`: of {len(outcomes[0])} wrong words, % doubted", *map(percent_doubted, outcomes)])
        rows.append([f"`{name}`: of those with five letters or more", *of_long_words])
    return table(["", *study.clients], rows)


def two_voices(study: Study) -> str:
    rows = list[list[object]]()
    for scene, leak_db in _LEAKS_DB.items():
        runs = [aligned_in_one_room(each, study.corpus, "test", leak_db=leak_db) for each in study.clients.values()]
        placings = [placing_of(talk.words, reading.words) for talk, reading in runs]
        rows.append([f"{scene}: words in place, %", *(each.in_place for each in placings)])
        rows.append([f"{scene}: words on the other voice, %", *(each.on_the_other for each in placings)])
    return table(["", *study.clients], rows)


def sounds_without_speech(study: Study) -> str:
    def in_music(client: Client, language: str) -> float:
        return Trials(study.corpus, "test", lambda _: client).phonemes_a_minute(HELD_OUT_MUSIC, language=language)

    clients = study.clients.values()
    rows = list[list[object]]()
    for title, code in _LANGUAGES.items():
        of_people = (phonemes_a_minute_of_people(client, study.corpus, code) for client in clients)
        rows.append([f"{title}: laughs, coughs, breaths and sneezes", *of_people])
        rows.append([f"{title}: music", *(in_music(client, code) for client in clients)])
    return table(["Phonemes a minute", *study.clients], rows)


TABLES: dict[str, Callable[[Study], str]] = {
    each.__name__: each for each in (pauses_and_fillers, doubts_in_talk, two_voices, sounds_without_speech)
}


def main() -> None:
    parser = argument_parser(__doc__)
    parser.epilog = f"Tables: {', '.join(TABLES)}."
    parser.add_argument("--mfa-cache", type=Path, default=Path("build/mfa"), help="the folder of its kept answers")
    parser.add_argument("--acoustic-model", choices=ACOUSTIC_MODELS, help="only this one, and only print the tables")
    arguments = parser.parse_intermixed_args()
    if unknown := set(arguments.names) - set(TABLES):
        parser.error(f"no such table: {', '.join(sorted(unknown))}")
    sizes = [arguments.acoustic_model] if arguments.acoustic_model else ACOUSTIC_MODELS

    with ExitStack() as stack:
        servers = LocalServers()
        stack.callback(servers.stop)
        clients = {f"`{size}`": stack.enter_context(Client(servers.address, acoustic_model=size)) for size in sizes}
        study = Study(arguments.corpus.resolve(), clients, arguments.mfa_cache)
        for name in arguments.names or TABLES:
            text = TABLES[name](study)
            print(text, flush=True)
            if not arguments.acoustic_model:
                replace_table(arguments.docs, name, text)


if __name__ == "__main__":
    main()
