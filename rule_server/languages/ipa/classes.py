"""A phone's class and traits, which are all that the rules know of it, from its distinctive features."""

from collections.abc import Sequence

from rule_server.languages.ipa.sounds import Sound

CLASSES = (
    *("unvoiced-stop", "unvoiced-fricative", "voiced-stop", "voiced-fricative"),
    *("nasal", "liquid", "glottal", "vowel", "semivowel"),
)
# Features do not tell these apart from their neighbours, so they go by the chart's own columns and rows.
_BY_LETTER = {
    "labial": "pbmɱfvɸβɓʘʙʋwʍɥ",
    "dental": "θð",
    "alveolar": "tdnszlɬɮɾɺrɗǀǃǁʈɖɳɭɽ",
    "palatal": "cɟɲçʝjʎʃʒɕʑʂʐʄǂ",
    "velar": "kɡŋxɣɠʟɰ",
    "uvular": "qɢɴχʁʀʛ",
    "pharyngeal": "ħʕ",
    "glottal-closure": "ʔ",
    "tap": "ɾɽɺ",
    "trill": "rʀʙ",
    "rhotic": "ɹɻ",
    "weak": "fvθðɸβxɣχʁʕʝʍ",
    "implosive": "ɓɗʄɠʛ",
    "high": "iyɨʉɯu",
    "mid": "ɪʏʊeøɘɵɤoəɛœɜɞɔ",
    "low": "ʌæɐaɶɑɒ",
    "front": "iyɪʏeøɛœæ",
    "central": "ɨʉɯɘɵəɜɞɐ",
    "back": "uʊɤoɔ",
}
_BY_MARK = {"aspirated": "ʰ", "ejective": "ʼ", "palatalised": "ʲ", "long": "ː", "rhotic": "˞"}
_OTHER_TRAITS = ("affricate", "plain", "approximant", "lateral", "diphthong", "nasalised", "prenasalised", "geminate")
TRAITS = tuple(dict.fromkeys((*_BY_LETTER, *_BY_MARK, *_OTHER_TRAITS)))


def _class_of_sound(sound: Sound) -> str:
    has = {name for name, value in sound.features.items() if value > 0}
    if sound.base in "hɦħ":
        return "glottal"
    if sound.base == "ʔ":
        return "unvoiced-stop"
    if "nas" in has and "cons" in has:
        return "nasal"
    if sound.base in "ɹɻɾɽɺrʀʙ" or {"son", "lat"} <= has:
        return "liquid"
    if "son" in has and "cons" not in has:
        return "vowel" if "syl" in has else "semivowel"
    voicing = "voiced" if "voi" in has else "unvoiced"
    # As in the shipped tables, a voiced affricate is read as a fricative, and a voiceless one as a stop.
    is_fricative = "cont" in has or {"voi", "delrel"} <= has
    return f"{voicing}-{'fricative' if is_fricative else 'stop'}"


def _main_sound(sounds: Sequence[Sound]) -> Sound:
    """The vowel of a diphthong, or what follows the murmur of a prenasalised consonant."""
    classes = list(map(_class_of_sound, sounds))
    if "vowel" in classes:
        return sounds[classes.index("vowel")]
    return sounds[-1] if classes[0] == "nasal" else sounds[0]


def class_of(sounds: Sequence[Sound]) -> str:
    return _class_of_sound(_main_sound(sounds))


def traits_of(sounds: Sequence[Sound]) -> set[str]:
    sound = _main_sound(sounds)
    kind = _class_of_sound(sound)
    features = sound.features
    letter = "ç" if sound.base == "c\u0327" else sound.base[-1]  # an affricate's place is its fricative's
    traits = {name for name, letters in _BY_LETTER.items() if letter in letters}
    traits |= {name for name, mark in _BY_MARK.items() if mark in sound.marks}
    is_affricate = features["delrel"] > 0 and features["cont"] < 0
    derived = {
        "affricate": is_affricate,
        "plain": kind == "unvoiced-stop" and not is_affricate and sound.base != "ʔ",
        "approximant": kind == "liquid" and not traits & {"tap", "trill"},
        "lateral": kind == "liquid" and features["lat"] > 0,
        "diphthong": kind == "vowel" and len(sounds) > 1,
        "nasalised": kind == "vowel" and features["nas"] > 0,
        "prenasalised": kind not in ("vowel", "nasal") and _class_of_sound(sounds[0]) == "nasal",
        "geminate": kind != "vowel" and "long" in traits,
    }
    return traits | {name for name, holds in derived.items() if holds}
