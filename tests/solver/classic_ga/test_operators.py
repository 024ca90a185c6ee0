import numpy as np
import pytest

from app.solver.baselines.classic_ga import pmx


def crossed(parent, donor, first, last):
    """The cut points count from 1, as in the paper."""
    child = np.array(parent, np.int64)
    pmx(child, np.array(donor, np.int64), first - 1, last - 1, np.zeros(max(parent) + 1, np.int64))
    return child.tolist()


def genes(text):
    return [int(digit) for digit in text]


@pytest.mark.parametrize(
    ("mother", "father", "cuts", "children"),
    [("7236514", "5274163", (4, 6), ("7234165", "4276513")), ("24315", "15243", (2, 4), ("35241", "54312"))],
)
def test_the_published_examples(mother, father, cuts, children):
    assert crossed(genes(mother), genes(father), *cuts) == genes(children[0])
    assert crossed(genes(father), genes(mother), *cuts) == genes(children[1])


def test_genes_outside_the_cuts_follow_the_mapping():
    random = np.random.default_rng(0)
    for _ in range(200):
        parent, donor = random.permutation(9).tolist(), random.permutation(9).tolist()
        first, last = sorted(random.integers(1, 10, size=2).tolist())
        mapping = dict(zip(donor[first - 1 : last], parent[first - 1 : last], strict=True))
        expected = list(donor)
        for place in [*range(first - 1), *range(last, 9)]:
            expected[place] = parent[place]
            while expected[place] in mapping:
                expected[place] = mapping[expected[place]]
        assert crossed(parent, donor, first, last) == expected
