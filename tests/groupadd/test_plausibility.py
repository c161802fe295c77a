import pytest

from groupadd.estimate import estimate_many


def estimate(smiles, scheme, phase="gas"):
    return estimate_many([smiles], scheme=scheme, phase=phase)[0]


@pytest.mark.parametrize(
    ("smiles", "scheme", "phase"),
    [
        ("CC(C)(C)C(C(C)(C)C)C(C)(C)C", "benson", "gas"),  # crowding
        ("CC(C)(C)c1ccccc1C(C)(C)C", "ritter-bozzelli", "gas"),
        ("CC(C)(C)C(C(C)(C)C)C(C)(C)C", "domalski-hearing", "liquid"),
        ("CC(C)/C=C/C(C)C", "salmon-dalmazzone", "solid"),  # groups fitted only in other company
    ],
)
def test_a_sum_that_is_far_out_draws_a_warning(smiles, scheme, phase):
    assert "this table may not suit" in estimate(smiles, scheme, phase).warnings[-1]


@pytest.mark.parametrize("scheme", ["benson", "ritter-bozzelli", "domalski-hearing"])
def test_an_ordinary_sum_draws_none(scheme):
    assert estimate("CCCc1ccccc1", scheme).warnings == ()


def test_methylenecyclopropane_does_not_borrow_cyclopropanes_strain():
    assert "with a double bond on it" in str(estimate("C=C1CC1", "domalski-hearing"))
