"""Which choices of a word search go together. The client and both servers check them alike."""

from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.decoding_pb2 import Decoding

DECODERS = ("lr", "dtw", "hmm")
CODEBOOK_SIZES = (64, 128, 256)
DEFAULT_PATH_TYPE = 2
_RANGES = {"nbest": range(101), "sub_phonemes": range(4), "path_type": range(5), "window": range(1001)}
_OWNERS = {"sub_phonemes": "dtw", "path_type": "dtw", "window": "dtw", "codebook_size": "hmm", "hard_vq": "hmm"}


def check_decoding(decoding: Decoding, *, has_words: bool) -> None:
    if (decoder := decoding.decoder or "lr") not in DECODERS:
        raise InputError(f"unknown decoder {decoder[:20]!r}; there is {', '.join(DECODERS)}")
    if not has_words and (decoder != "hmm" or decoding.connected):
        raise InputError("a word search needs a vocabulary or a grammar; only the decoder hmm works without")
    for field, value in decoding.ListFields():
        name = field.name.replace("_", "-")
        if _OWNERS.get(field.name, decoder) != decoder:
            raise InputError(f"{name} is for the decoder {_OWNERS[field.name]}")
        if field.name in _RANGES and value not in _RANGES[field.name]:
            raise InputError(f"{name} is at most {_RANGES[field.name][-1]}")
    if decoding.codebook_size not in (0, *CODEBOOK_SIZES):
        raise InputError(f"codebook-size is one of {', '.join(map(str, CODEBOOK_SIZES))}")
