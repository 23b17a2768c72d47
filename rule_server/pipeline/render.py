"""Step 6: spells each phone, once, and makes the messages that a client gets."""

from collections.abc import Iterable, Iterator, Sequence

from rule_server.languages.language import PAUSE, Language
from rule_server.pipeline.job import Job
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.stretch import Part, Update
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.recognizer_pb2 import Options, Reading, StreamResponse

_IPA = "ipa"
_STRESS_MARKS = {"1": "ˈ", "2": "ˌ"}
_GLOTTAL_STOP = "ʔ"
_ENTRIES_IN_A_MESSAGE = 500
_LONG_LISTS = ("phonemes", "words", "moras", "accents")


def check_symbols(options: Options, language: Language) -> None:
    """Refuse, before any work, the symbols that could not be written at the end."""
    if not options.symbols:
        return
    if options.symbols != _IPA:
        raise InputError(f"unknown symbols {options.symbols[:20]!r}; there is {_IPA}")
    if options.phonemic:
        raise InputError("phonemic keeps the symbols as they are written, so it cannot go with other symbols")
    for phoneme, phoneme_class in language.class_of.items():
        if phoneme_class not in ("pause", "geminate") and phoneme not in language.ipa:
            raise InputError(f"the table of {language.code} has no [ipa] symbol for {phoneme}")


def render(job: Job, updates: Iterable[Update]) -> Iterator[StreamResponse]:
    has_spelling = False
    for progress, part in updates:
        response = StreamResponse(progress=min(1.0, progress))
        if part is None:
            yield response
            continue
        reading = response.part
        _write_part(job, part, reading)
        if not job.language.spelling and (labels := _labels_in_a_row(job, part, reading)):
            reading.spelling = f" {labels}" if has_spelling else labels
            has_spelling = True
        if job.options.measure:
            yield from _split_off_lists(reading)
        response.is_last = part.is_last
        yield response


def _write_part(job: Job, part: Part, reading: Reading) -> None:
    reading.CopyFrom(part.reading)
    reading.language = job.language.code
    reading.integration = job.integration_name
    for phone, follower in zip(part.phones, _followers(job, part.phones), strict=True):
        message = reading.phonemes.add(
            phoneme=_label(job, phone, follower),
            start_seconds=phone.start_seconds,
            end_seconds=phone.end_seconds,
            speaker=phone.speaker if part.has_several_speakers else "",
            certainty=phone.certainty,
            start_certainty=phone.start_certainty,
            heard=_heard_label(job, phone, follower),
            explanation=phone.explanation,
        )
        if job.options.measure:
            message.stress = phone.stress
            message.measures.update(phone.measures)
            message.unmeasured.extend(phone.unmeasured)
            message.flags.update(phone.flags)
            for name, track in phone.tracks.items():
                message.tracks[name].CopyFrom(track)
    if not part.has_several_speakers:
        _leave_out_speaker(reading)


def _leave_out_speaker(reading: Reading) -> None:
    """A lone speaker is named only in `Reading.speakers`."""
    doubted = (doubt.interval for doubt in reading.doubts)
    accented = (accent.interval for accent in reading.accents)
    for interval in (*reading.words, *reading.moras, *doubted, *accented):
        interval.speaker = ""


def _followers(job: Job, phones: Sequence[Phone]) -> list[str]:
    """For each phone, the same speaker's next phoneme. Measuring looks past the sounds that are not spelled."""
    followers = []
    upcoming = dict[str, str]()
    for phone in reversed(phones):
        followers.append(upcoming.get(phone.speaker, PAUSE))
        if phone.is_spelled or not job.options.measure:
            upcoming[phone.speaker] = phone.phoneme
    return followers[::-1]


def _wants_ipa(job: Job) -> bool:
    """Whether phonemes must be translated. Those of an open language are in IPA already."""
    return job.options.symbols == _IPA and not job.language.is_open


def _label(job: Job, phone: Phone, follower: str) -> str:
    if phone.typed:
        return phone.typed
    stress = phone.stress if job.options.stress else ""
    if not (_wants_ipa(job) and phone.is_spelled):
        return phone.verbatim or phone.surface + stress
    if phone.is_pause:
        return PAUSE
    table = job.language.ipa
    if _is_unlisted_geminate(phone.phoneme, job.language):
        return _geminate_in_ipa(follower, job.language)
    mark = _STRESS_MARKS.get(stress, "")
    symbol = table.get(phone.surface + phone.stress) or table.get(phone.surface) or table[phone.phoneme]
    return mark + symbol


def _heard_label(job: Job, phone: Phone, follower: str) -> str:
    if phone.heard in ("", PAUSE) or not _wants_ipa(job):
        return phone.heard
    if _is_unlisted_geminate(phone.heard, job.language):
        return _geminate_in_ipa(follower, job.language)
    return job.language.ipa[phone.heard]


def _is_unlisted_geminate(phoneme: str, language: Language) -> bool:
    return phoneme not in language.ipa and language.class_of.get(phoneme) == "geminate"


def _geminate_in_ipa(follower: str, language: Language) -> str:
    """The first half of the consonant that it lengthens, or with none, a glottal stop."""
    is_consonant = follower in language.ipa and language.class_of.get(follower, "vowel") != "vowel"
    return language.ipa[follower][0] if is_consonant else _GLOTTAL_STOP


def _labels_in_a_row(job: Job, part: Part, reading: Reading) -> str:
    """The spelling of a language with no script of sounds. Only measuring lists the sounds that are not spelled."""
    labelled = zip(part.phones, reading.phonemes, strict=True)
    labels = [message.phoneme for phone, message in labelled if phone.is_spelled or job.options.measure]
    return job.language.spell(labels)


def _split_off_lists(reading: Reading) -> Iterator[StreamResponse]:
    """A measured recording is one part, and an hour's explanations would not fit in one message."""
    for name in _LONG_LISTS:
        entries = getattr(reading, name)
        for first in range(0, len(entries), _ENTRIES_IN_A_MESSAGE):
            piece = Reading(language=reading.language, integration=reading.integration)
            getattr(piece, name).extend(entries[first : first + _ENTRIES_IN_A_MESSAGE])
            yield StreamResponse(part=piece, progress=1.0)
        reading.ClearField(name)  # type: ignore[arg-type]
