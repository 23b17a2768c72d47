"""Lays Whisper's published weights out for CTranslate2, in 8 bits, and keeps the result beside the downloads.

CTranslate2's own converter needs all of Transformers, only to read these tensors.
"""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from ctranslate2.specs import WhisperSpec
from huggingface_hub import cached_assets_path
from safetensors import safe_open
from tokenizers import Tokenizer

from signal_server.features.arrays import Floats
from sonayomi_wire.speech_models import CONVERTED_WEIGHTS, WEIGHTS

_FORMAT_VERSION = 1
_TIMESTAMP_STEP_SECONDS = 0.02


@contextmanager
def converted(folder: Path) -> Iterator[Path]:
    """A folder that CTranslate2 can load. Where nothing can be kept, it lasts only as long as the context."""
    if (folder / CONVERTED_WEIGHTS).is_file():
        yield folder
        return
    weights = (folder / WEIGHTS).resolve()
    identity = f"{_FORMAT_VERSION} {weights} {weights.stat().st_size} {weights.stat().st_mtime_ns}"
    name = hashlib.sha256(identity.encode(errors="backslashreplace")).hexdigest()[:16]
    try:
        kept = cached_assets_path("sonayomi", "whisper", "int8") / name
        scratch = None if kept.is_dir() else tempfile.TemporaryDirectory(dir=kept.parent)
    except OSError:
        scratch = tempfile.TemporaryDirectory()
        kept = Path(scratch.name, name)
    if scratch is None:
        yield kept
        return
    with scratch:
        draft = Path(scratch.name, "draft")
        _convert(folder, draft)
        try:
            draft.rename(kept)
        except OSError:
            if not kept.is_dir():  # otherwise another server was quicker
                raise
        yield kept


def _convert(source: Path, target: Path) -> None:
    config = json.loads((source / "config.json").read_bytes())
    generation = json.loads((source / "generation_config.json").read_bytes())
    spec = WhisperSpec(
        config["encoder_layers"],
        config["encoder_attention_heads"],
        config["decoder_layers"],
        config["decoder_attention_heads"],
    )
    with safe_open(source / WEIGHTS, framework="pt") as file:
        _Weights(file).fill(spec)
    spec.register_vocabulary(_vocabulary(source, config["vocab_size"]))
    spec.config.suppress_ids = generation.get("suppress_tokens") or []
    spec.config.suppress_ids_begin = generation.get("begin_suppress_tokens") or []
    spec.config.alignment_heads = generation.get("alignment_heads") or []
    spec.config.lang_ids = sorted(generation.get("lang_to_id", {}).values())
    spec.validate()
    spec.optimize(quantization="int8")
    target.mkdir()
    spec.save(str(target))
    shutil.copyfile(source / "tokenizer.json", target / "tokenizer.json")
    (target / "preprocessor_config.json").write_text(json.dumps({"feature_size": config["num_mel_bins"]}))


def _vocabulary(source: Path, size: int) -> list[str]:
    """Some tokenizers leave out the timestamps, which come last."""
    numbers = Tokenizer.from_file(str(source / "tokenizer.json")).get_vocab()
    tokens = sorted(numbers, key=numbers.__getitem__)[:size]
    return tokens + [f"<|{step * _TIMESTAMP_STEP_SECONDS:.2f}|>" for step in range(size - len(tokens))]


class _Weights:
    def __init__(self, file: Any) -> None:
        self._file = file

    def fill(self, spec: Any) -> None:
        self._linear(spec.encoder.conv1, "encoder.conv1")
        self._linear(spec.encoder.conv2, "encoder.conv2")
        spec.decoder.embeddings.weight = self._tensor("decoder.embed_tokens.weight")
        spec.decoder.projection.weight = spec.decoder.embeddings.weight
        for side in ("encoder", "decoder"):
            stack = getattr(spec, side)
            stack.position_encodings.encodings = self._tensor(f"{side}.embed_positions.weight")
            self._norm(stack.layer_norm, f"{side}.layer_norm")
            for number, layer in enumerate(stack.layer):
                name = f"{side}.layers.{number}"
                self._attention(layer.self_attention, f"{name}.self_attn", fused=["qkv"])
                if side == "decoder":
                    self._attention(layer.attention, f"{name}.encoder_attn", fused=["q", "kv"])
                self._norm(layer.ffn.layer_norm, f"{name}.final_layer_norm")
                self._linear(layer.ffn.linear_0, f"{name}.fc1")
                self._linear(layer.ffn.linear_1, f"{name}.fc2")

    def _attention(self, spec: Any, name: str, *, fused: list[str]) -> None:
        """`fused` has the projections that each of CTranslate2's matrices holds. The keys have no bias."""
        self._norm(spec.layer_norm, f"{name}_layer_norm")
        self._linear(spec.linear[-1], f"{name}.out_proj")
        biases = {part: self._tensor(f"{name}.{part}_proj.bias") for part in "qv"}
        biases["k"] = np.zeros_like(biases["q"])
        for linear, parts in zip(spec.linear[:-1], fused, strict=True):
            linear.weight = np.concatenate([self._tensor(f"{name}.{part}_proj.weight") for part in parts])
            linear.bias = np.concatenate([biases[part] for part in parts])

    def _linear(self, spec: Any, name: str) -> None:
        spec.weight = self._tensor(f"{name}.weight")
        spec.bias = self._tensor(f"{name}.bias")

    def _norm(self, spec: Any, name: str) -> None:
        spec.gamma = self._tensor(f"{name}.weight")
        spec.beta = self._tensor(f"{name}.bias")

    def _tensor(self, name: str) -> Floats:
        return np.asarray(self._file.get_tensor(f"model.{name}").float().numpy())
