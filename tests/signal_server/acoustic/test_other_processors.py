"""The paths taken where torch has no working oneDNN, or the processor is not x86."""

import platform
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
import torch

from signal_server.acoustic import matmul
from signal_server.acoustic.packed_tdnn import PackedNetwork
from signal_server.acoustic.tdnn import INPUT_TAPS
from signal_server.model_folders import SHIPPED_MODELS, load_model
from signal_server.training.spotter.muon import has_bfloat16
from tests.support import SAMPLE


def operators(multiply):
    def as_floats(weight, _):
        return weight.float()

    product = SimpleNamespace(default=multiply)
    return SimpleNamespace(
        _reorder_linear_weight=as_floats,
        _linear_pointwise=product,
        qlinear_prepack=as_floats,
        qlinear_pointwise=product,
    )


def failing(*_):
    raise RuntimeError("could not create a primitive descriptor")


@pytest.fixture(scope="module")
def network():
    return load_model(SHIPPED_MODELS / "ja").network


@pytest.mark.parametrize(
    ("machine", "onednn"),
    [
        pytest.param("arm64", operators(lambda *_: pytest.fail("oneDNN was called")), id="arm"),
        pytest.param("AMD64", SimpleNamespace(), id="missing"),
        pytest.param("x86_64", operators(failing), id="failing"),
        pytest.param("x86_64", operators(lambda rows: rows), id="other arguments"),
        pytest.param(
            "x86_64",
            operators(lambda rows, *rest: -rows.float() @ next(filter(torch.is_tensor, rest)).T),
            id="wrong sums",
        ),
    ],
)
def test_the_plain_path_gives_the_trained_networks_outputs(network, monkeypatch, machine, onednn):
    features = np.random.default_rng(0).standard_normal((75, network.input.in_features // INPUT_TAPS), np.float32)
    with torch.no_grad():
        expected = network(torch.from_numpy(features)[None])
    monkeypatch.setattr(platform, "machine", lambda: machine)
    monkeypatch.setattr(torch.ops, "mkldnn", onednn, raising=False)
    monkeypatch.setattr(torch.ops, "onednn", onednn, raising=False)
    for packed, trained in zip(PackedNetwork(network)(features), expected, strict=True):
        assert packed == pytest.approx(trained[0].numpy(), abs=2e-3)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="oneDNN is used only on x86")
@pytest.mark.parametrize("language", ["ja", "en"])
def test_every_shipped_layer_passes_the_trial_of_onednn(language):
    network = load_model(SHIPPED_MODELS / language).network
    assert {matmul.float_product(layer).__name__ for layer in (network.input, network.output)} == {"by_onednn"}
    assert PackedNetwork(network).is_in_bytes


def test_training_keeps_to_32_bits_on_arm(monkeypatch):
    monkeypatch.setattr(torch.cpu, "get_capabilities", lambda: {"architecture": "arm64", "neon": True, "bf16": True})
    assert not has_bfloat16()


@pytest.mark.skipif(platform.machine() != "x86_64", reason="oneDNN is used only on x86")
def test_8_bit_integers_hardly_move_the_probabilities(monkeypatch):
    model = load_model(SHIPPED_MODELS / "ja")
    features = model.features(soundfile.read(SAMPLE, dtype="float32")[0])
    features = np.tile(features, (5, 1))  # more rows than one block
    fastest = PackedNetwork(model.network)(features)[1]
    monkeypatch.setattr(platform, "machine", lambda: "arm64")
    moved = np.abs(np.exp(fastest) - np.exp(PackedNetwork(model.network)(features)[1]))
    assert 0 < moved.sum(axis=1).mean() < 0.03 and moved.max() < 0.15
