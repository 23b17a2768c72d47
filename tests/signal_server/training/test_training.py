import itertools
import json
import shutil

import numpy as np
import pytest
import soundfile
import torch

from signal_server.acoustic.labels import Label
from signal_server.acoustic.packed_tdnn import PackedNetwork
from signal_server.decoding.forward_backward import free_occupancy
from signal_server.decoding.phone_loop import step_probabilities, transition_scores
from signal_server.model_folders import SHIPPED_MODELS, load_model
from signal_server.training.examples import Example, to_pcm
from signal_server.training.spotter.batches import Batches
from signal_server.training.spotter.muon import orthogonalised
from signal_server.training.spotter.recipe import train_spotting_model
from signal_server.training.spotter.relabelling import relabel
from signal_server.training.spotter.sequence_loss import labelled_occupancy
from signal_server.training.spotter.trainer import TrainingOptions
from sonayomi_wire.errors import InputError
from tests.support import SAMPLE, SAMPLE_UNITS, loop_occupancy

SPEECH = to_pcm(soundfile.read(SAMPLE)[0])
EVENLY_LABELLED = Example(
    SPEECH, [Label(name, n * 0.12, (n + 1) * 0.12) for n, name in enumerate(SAMPLE_UNITS)], "", ""
)


def brute_force_occupancy(likelihoods, weight_of):
    frames, states = likelihoods.shape
    occupancy = np.zeros_like(likelihoods)
    for path in itertools.product(range(states), repeat=frames):
        occupancy[range(frames), path] += weight_of(path) * likelihoods[range(frames), path].prod()
    return occupancy / occupancy.sum(axis=1, keepdims=True)


def test_loop_occupancy_matches_brute_force():
    random = np.random.default_rng(0)
    likelihoods = random.random((5, 3))
    transitions = random.random((3, 3))
    expected = brute_force_occupancy(likelihoods, lambda path: transitions[path[:-1], path[1:]].prod())
    assert loop_occupancy(likelihoods, transitions) == pytest.approx(expected)


def test_labelled_occupancy_matches_brute_force():
    likelihoods = np.random.default_rng(0).random((7, 3))
    labels = [0, 0, 1, 1, 2, 2, 2]

    def keeps_order_and_time(path):
        in_time = all(state in labels[max(0, frame - 1) : frame + 2] for frame, state in enumerate(path))
        return in_time and [state for state, _ in itertools.groupby(path)] == [0, 1, 2]

    found = labelled_occupancy(likelihoods, np.array(labels), 1)
    assert found == pytest.approx(brute_force_occupancy(likelihoods, keeps_order_and_time))


def test_the_loss_sums_the_same_loop_that_the_search_follows():
    random = np.random.default_rng(0)
    likelihoods = random.random((9, 7))
    bigram = np.log(random.random((4, 4)))
    expected = loop_occupancy(likelihoods, np.exp(transition_scores(bigram)))
    assert free_occupancy(likelihoods, step_probabilities(bigram)) == pytest.approx(expected)


@pytest.mark.parametrize("dtype", [torch.float32, torch.bfloat16])
@pytest.mark.parametrize("shape", [(8, 24), (24, 8)])
def test_muon_evens_out_a_step_in_either_precision(dtype, shape):
    matrix = torch.randn(shape, generator=torch.Generator().manual_seed(0)) * torch.logspace(-1, 0, shape[1])
    values = torch.linalg.svdvals(orthogonalised(matrix, dtype).float())
    assert 0.6 < values.min() <= values.max() < 1.25


def train(folder, **changes):
    folder.mkdir(exist_ok=True)
    options = TrainingOptions(**{"steps": 12, "batch_rows": 2, "width": 16, "dilations": (1,)} | changes)
    return train_spotting_model([EVENLY_LABELLED], options, language="ja", checkpoints=folder)[0].network.state_dict()


def same_weights(one, other):
    return all(torch.equal(one[name], other[name]) for name in one)


def test_an_interrupted_run_resumes_to_the_same_weights(tmp_path, monkeypatch):
    whole = train(tmp_path / "whole")
    assert not same_weights(whole, train(tmp_path / "other seed", seed=1))
    steps = []
    batch_at = Batches.at

    def interrupted_once(batches, step):
        steps.append(step)
        if steps.count(7) == 1 and step == 7:
            raise KeyboardInterrupt
        return batch_at(batches, step)

    monkeypatch.setattr("signal_server.training.spotter.trainer._CHECKPOINT_STEPS", 5)
    monkeypatch.setattr(Batches, "at", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        train(tmp_path / "resumed")
    assert same_weights(whole, train(tmp_path / "resumed"))
    assert steps[steps.index(7) + 1] == 5


def test_another_runs_checkpoint_is_neither_used_nor_lost(tmp_path):
    train(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match="other data or options"):
        train(tmp_path, seed=5)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_relabelling_takes_silence_away_from_the_first_phoneme():
    stretched = Example(SPEECH, [Label(name, 0, 1) for name in SAMPLE_UNITS[1:-1]], "", "")
    labels = relabel(stretched, load_model(SHIPPED_MODELS / "ja")).labels
    assert [label.unit for label in labels] == SAMPLE_UNITS
    first_sound_seconds = np.flatnonzero(np.abs(SPEECH) > 300)[0] / 16000
    assert labels[1].start_seconds == pytest.approx(first_sound_seconds, abs=0.06)


def test_a_model_from_a_later_release_is_refused(tmp_path):
    folder = shutil.copytree(SHIPPED_MODELS / "ja", tmp_path / "model")
    description = json.loads((folder / "model.json").read_text())
    (folder / "model.json").write_text(json.dumps(description | {"format_version": 99}))
    with pytest.raises(InputError, match="format version is 99"):
        load_model(folder)


@pytest.mark.parametrize("frames", [1, 2, 37, 700])
def test_the_packed_network_gives_the_trained_ones_outputs(frames, monkeypatch):
    monkeypatch.setattr("signal_server.acoustic.packed_tdnn.byte_product", lambda _: None)
    network = load_model(SHIPPED_MODELS / "ja").network
    features = torch.randn(frames, 64, generator=torch.Generator().manual_seed(0))
    with torch.inference_mode():
        expected = network(features[None])
    for packed, plain in zip(PackedNetwork(network)(features.numpy()), expected, strict=True):
        assert packed == pytest.approx(plain[0].numpy(), abs=2e-3)
