"""Answers the queries about one stretch."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from signal_server.answering.network_measurements import Hearing, NetworkMeasurements
from signal_server.features.arrays import Floats
from signal_server.measuring.along_frequency import FrequencyMeasurements
from signal_server.measuring.along_time import TimeMeasurements
from signal_server.measuring.contours import Contours
from signal_server.measuring.pitch import PitchSearch
from signal_server.measuring.profiles import Profiles
from signal_server.measuring.spectrogram import Spectrogram, UnmeasurableError
from sonayomi_wire.errors import InputError
from sonayomi_wire.metrics import stage
from sonayomi_wire.v1.signal_pb2 import Answer, Query


class Analysis:
    def __init__(
        self,
        samples: Floats,
        hearing: Hearing,
        *,
        quietness: float,
        pitch: PitchSearch,
        check_active: Callable[[], None],
    ) -> None:
        with stage("spectrogram"):
            spectrogram = Spectrogram(samples, quietness=quietness)
        contours = Contours(spectrogram)
        time = TimeMeasurements(spectrogram, contours)
        frequency = FrequencyMeasurements(spectrogram)
        networks = NetworkMeasurements(samples, spectrogram, contours, hearing)
        self.steps_ahead = networks.look_ahead()
        profiles = Profiles(samples, spectrogram, pitch)
        self._handlers: Mapping[str | None, Callable[[Any, Answer], None]] = {
            "level": time.level,
            "crossing": time.crossing,
            "peaks": time.peaks,
            "regions": time.regions,
            "spectral_peaks": frequency.spectral_peaks,
            "cutoff": frequency.cutoff,
            "spectral_distance": frequency.spectral_distance,
            "profile": profiles.profile,
            "ceiling": profiles.ceiling,
            "rival_period": profiles.rival_period,
            "identify": networks.identify,
            "assess": networks.assess,
            "spot": networks.spot,
            "search": partial(networks.search, check_active=check_active),
            "spot_vowels": networks.spot_vowels,
        }

    def answer(self, query: Query, answer: Answer) -> None:
        if (kind := query.WhichOneof("kind")) is None:
            raise InputError("a query is empty, or of a kind that this server does not know")
        try:
            self._handlers[kind](getattr(query, kind), answer)
        except UnmeasurableError:
            answer.Clear()
