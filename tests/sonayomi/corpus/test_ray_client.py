import pytest

from sonayomi.corpus.ray_client import plan_workers


@pytest.mark.parametrize(
    ("cores_of_nodes", "recordings", "expected"),
    [
        ([8, 8], 1000, (8, 2)),
        ([0, 8, 8], 1000, (8, 2)),
        ([1, 8, 8], 1000, (8, 2)),
        ([3, 3], 1000, (2, 2)),
        ([0, 1, 1], 1000, (2, 1)),
        ([0], 1000, (1, 1)),
        ([8, 8], 5, (2, 2)),
        ([8], 0, (1, 2)),
    ],
)
def test_each_pair_of_cores_gets_a_worker_whatever_the_head_has(cores_of_nodes, recordings, expected):
    assert plan_workers(cores_of_nodes, recordings) == expected
