"""Laughs, coughs and breaths, made with the vocal tract of one of a speaker's vowels. None of them is speech."""

import numpy as np
import soxr
from scipy import signal

from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.training.examples import Example
from signal_server.training.talk.manners import sonorants, with_sound
from signal_server.training.talk.resynthesis import pulses, with_source

VOCAL_SOUND_SHARE = 0.06  # of the recordings that are trained on


def _length(seconds: float) -> int:
    return round(seconds * SAMPLE_RATE_HZ)


def _filtered(samples: Floats, kind: str, edge_hz: float) -> Floats:
    result = signal.sosfilt(signal.butter(2, edge_hz, kind, fs=SAMPLE_RATE_HZ, output="sos"), samples)
    return np.asarray(result / (result.std() + 1e-12), dtype=np.float32)


def _air(vowel: Floats, length: int, random: np.random.Generator) -> Floats:
    """Turbulence, which has weaker formants than a vowel and far more of the high frequencies."""
    noise = random.standard_normal(length, dtype=np.float32)
    shaped = with_source(np.resize(vowel, length), noise)
    brightened = signal.lfilter([1, -random.uniform(0, 0.95)], [1], shaped)
    plain = _filtered(noise, "lowpass", random.uniform(1200, 7000)) * random.uniform(0, 0.8)
    return _filtered(brightened / (brightened.std() + 1e-12) + plain, "highpass", random.uniform(80, 700))


def _voice(vowel: Floats, pitches_hz: Floats, random: np.random.Generator, *, jitter: float) -> Floats:
    voice = with_source(np.resize(vowel, len(pitches_hz)), pulses(pitches_hz, random, jitter=jitter))
    return np.asarray(voice / (voice.std() + 1e-12))


def _swell(length: int, peak_share: float, sharpness: float) -> Floats:
    return np.asarray(np.interp(np.linspace(0, 1, length), [0, peak_share, 1], [0, 1, 0]) ** sharpness)


def _breaths(vowel: Floats, random: np.random.Generator) -> list[Floats]:
    parts: list[Floats] = []
    for _ in range(random.integers(1, 4)):
        length = _length(random.uniform(0.2, 1.0))
        envelope = _swell(length, random.uniform(0.1, 0.85), random.uniform(0.4, 1.3)) * random.uniform(0.4, 1)
        parts += [_air(vowel, length, random) * envelope, np.zeros(_length(random.uniform(0.02, 0.35)))]
    return parts


def _coughs(vowel: Floats, random: np.random.Generator) -> list[Floats]:
    """A burst of air that dies away, often with a rough voice at its end. A long, bright one is a sneeze."""
    parts: list[Floats] = []
    pitch_hz = random.uniform(130, 450)
    for _ in range(random.integers(1, 5)):
        length = _length(random.uniform(0.14, 0.45))
        air = _air(vowel, length, random) * _swell(length, random.uniform(0.01, 0.08), random.uniform(1, 3))
        pitches_hz = np.geomspace(pitch_hz * random.uniform(1, 1.4), pitch_hz * random.uniform(0.6, 1), length)
        voice = _voice(vowel, pitches_hz, random, jitter=random.uniform(0.02, 0.2))
        voice = voice * _swell(length, random.choice([0.08, 0.75]), random.uniform(1.5, 5)) * random.uniform(0, 1.2)
        parts += [(air + voice) * random.uniform(0.5, 1), np.zeros(_length(random.uniform(0.01, 0.25)))]
    return parts


def _laugh(vowel: Floats, random: np.random.Generator) -> list[Floats]:
    """About five calls a second, each of breath and then voice, that fall in pitch and in level.

    The ranges are from Bachorowski, Smoski and Owren, "The acoustic features of human laughter".
    """
    parts: list[Floats] = []
    call_seconds = random.uniform(0.14, 0.27)
    pitch_hz = np.exp(random.uniform(np.log(140), np.log(650)))
    voicing = 0.0 if random.random() < 0.2 else random.uniform(0.5, 1.5)
    breathiness = random.uniform(0.08, 0.6)
    level = 1.0
    for _ in range(random.integers(3, 12)):
        length = _length(call_seconds * random.uniform(0.88, 1.15))
        voiced_length = round(length * random.uniform(0.35, 0.75))
        contour = np.interp(np.linspace(0, 1, voiced_length), [0, 0.35, 1], [random.uniform(0.85, 1.1), 1, 0.78])
        voice = _voice(vowel, pitch_hz * contour, random, jitter=random.uniform(0.002, 0.04))
        voice = np.pad(voice * _swell(voiced_length, random.uniform(0.15, 0.5), 0.9), (length - voiced_length, 0))
        air = _air(vowel, length, random) * _swell(length, random.uniform(0.3, 0.7), random.uniform(0.4, 1.5))
        parts.append(level * (voicing * voice + breathiness * air))
        pitch_hz *= random.uniform(0.9, 1.04)
        level *= random.uniform(0.78, 1.05)
    return parts


def vocal_sound(example: Example, random: np.random.Generator) -> tuple[Floats, float] | None:
    """One at unit RMS, and its usual level against speech in decibels. None if the example has no clear vowel."""
    if not (candidates := sonorants(example)):
        return None
    label = candidates[random.integers(len(candidates))]
    vowel = example.samples[_length(label.start_seconds + 0.015) : _length(label.end_seconds - 0.015)]
    vowel = soxr.resample(vowel, SAMPLE_RATE_HZ * random.uniform(0.9, 1.25), SAMPLE_RATE_HZ)
    make, levels_db = ((_breaths, (-28, -6)), (_coughs, (-10, 6)), (_laugh, (-12, 5)))[random.integers(3)]
    sound = np.concatenate(make(vowel, random))
    return np.asarray(sound / (sound.std() + 1e-12), dtype=np.float32), random.uniform(*levels_db)


def with_vocal_sound(example: Example, random: np.random.Generator) -> Example:
    """Just before the speech or just after it."""
    if not (made := vocal_sound(example, random)):
        return example
    sound, level_db = made
    spoken = example.spoken_labels
    place_seconds = random.choice([spoken[0].start_seconds, spoken[-1].end_seconds])
    return with_sound(example, sound * example.samples.std() * 10 ** (level_db / 20), [], place_seconds, random)
