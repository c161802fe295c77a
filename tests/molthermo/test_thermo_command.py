import csv
import json
import math

import pytest

R = 8.314462618


def thermo(cli, *arguments):
    return json.loads(cli("thermo", *arguments, "--format", "json").out)


def test_water_matches_the_janaf_table(cli):
    [water] = thermo(cli, "H2O", "-T", 1000)
    janaf = {
        "Cp": 41.268,
        "S": 232.738,
        "H_minus_H298": 26.000,
        "H_minus_H0": 35.904,
        "gibbs_function": 206.738,
        "dHf": -247.857,
        "dGf": -192.590,
        "log10Kf": 10.060,
    }
    assert {key: water[key][0] for key in janaf} == pytest.approx(janaf, abs=0.03)
    assert water["dHf0"] == pytest.approx(-238.921, abs=0.01)


@pytest.mark.parametrize(
    ("state", "shift"),
    [("1atm", -R * math.log(1.01325)), ("1 mol/L", -R * math.log(R * 298.15 / 100))],
)
def test_standard_states(cli, examples, state, shift):
    [water] = thermo(cli, examples / "water.yaml", "--standard-state", state)
    assert water["S298"] == pytest.approx(188.70 + shift, abs=0.006)
    assert water["S"][0] == pytest.approx(water["S298"])
    assert sum(share["S298"] for share in water["contributions"]) == pytest.approx(water["S298"])


@pytest.mark.parametrize("scheme", ["molthermo", "benson", "ritter-bozzelli", "domalski-hearing"])
def test_contributions_sum_to_the_totals(cli, scheme):
    [record] = thermo(cli, "CCC(C)CC=C", "--method", "groups", "--scheme", scheme)
    for key in ("dHf298", "S298", "Cp298"):
        assert sum(share[key] or 0 for share in record["contributions"]) == pytest.approx(
            record[key]
        )


def test_failed_species_keep_their_place_and_their_keys(cli):
    run = cli("thermo", "H2O", "C1CC", "CH4", "--format", "json")
    water, failed, methane = json.loads(run.out)
    assert run.code == 1
    assert (water["error"], methane["formula"]) == (None, "CH4")
    assert failed.keys() == water.keys() and failed["dHf298"] is None
    assert "not a valid SMILES" in failed["error"]


def test_an_unknown_enthalpy_is_null_and_explained(cli, examples):
    [record] = thermo(cli, examples / "qc" / "methane.out")
    assert record["dHf298"] is None and set(record["dGf"]) == {None}
    assert any("--reference" in warning for warning in record["warnings"])


def test_csv_in_kilocalories(cli, tmp_path):
    (tmp_path / "a.csv").write_text('name,smiles\n"=cmd|\nx",O\n')
    run = cli("thermo", tmp_path / "a.csv", "-T", "298.15", "--units", "kcal", "--format", "csv")
    [row] = csv.DictReader(run.out.splitlines())
    assert row["name"] == "'=cmd| x"
    assert float(row["dHf (kcal/mol)"]) == pytest.approx(-57.798, abs=0.002)  # JANAF
    assert float(row["log10Kf"]) == pytest.approx(40.047, abs=0.007)  # its own uncertainty


def test_range_warning_reaches_the_record(cli):
    run = cli("thermo", "H2O", "-T", "300,7000", "--format", "json")
    assert "7000 K is outside" in json.loads(run.out)[0]["warnings"][0]
    assert run.err.count("7000 K is outside") == 1


def test_cubic_follows_the_table(cli):
    [record] = thermo(cli, "CO2", "--cubic", "-T", 700)
    a, b, c, d = (record["cubic"][key] for key in "abcd")
    assert a + b * 700 + c * 700**2 + d * 700**3 == pytest.approx(49.564, abs=0.1)  # JANAF


def test_phase_changes_are_shown(cli):
    # Benzene's measured enthalpy of vaporisation is 33.8 kJ/mol (CRC Handbook).
    [record] = thermo(cli, "benzene", "--method", "groups", "--scheme", "domalski-hearing")
    assert record["phase_changes"]["vaporisation"] == pytest.approx(33.8, abs=0.5)


def test_explain_and_plot(cli, examples, tmp_path):
    run = cli("thermo", examples / "water.yaml", "--explain", "--plot", tmp_path / "p.svg")
    assert all(word in run.out for word in ("ln q", "translation", "rotation", "188.70"))
    assert "<svg" in (tmp_path / "p.svg").read_text()
