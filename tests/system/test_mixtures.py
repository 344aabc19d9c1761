"""Mixture tables against CoolProp's own flash, and the two models from the command line."""

import json
import random
import sys

import CoolProp.CoolProp as CP
import pytest
from harness import DATA, ROOT, SANITIZED, dewline, query

TUBE = ("--diameter", "6.4mm", "--mass-flux", 150)
R407C = ("--fluid", "R407C", *TUBE, "--pressure", "1.988MPa")
BOILING = ("--diameter", "10mm", "--mass-flux", 300, "--pressure", "300kPa", "--quality", 0.7)


def written(fractions):
    return ",".join(f"{name}:{share!r}" for name, share in fractions.items())


@pytest.mark.parametrize(
    "system", ["R32/R125/R134a", "R32/R134a", "R22/R12", "R22/R114", "R134a/R123", "R32/R125"]
)
def test_equilibria_agree_with_coolprop_at_random_states(system):
    names = system.split("/")
    masses = [CP.PropsSI("M", name) for name in names]
    chance = random.Random(7)

    def by_mass(moles):
        parts = [share * mass for share, mass in zip(moles, masses, strict=True)]
        return [part / sum(parts) for part in parts]

    compared = 0
    for _ in range(40):
        moles = [chance.expovariate(1) for _ in names]
        moles = [share / sum(moles) for share in moles]
        pressure, molar_quality = (
            1e5 * 25 ** chance.random(),
            chance.choice([0, 1, chance.random()]),
        )
        state = CP.AbstractState("HEOS", "&".join(names))
        state.set_mole_fractions(moles)
        try:
            state.update(CP.PQ_INPUTS, pressure, molar_quality)
        except ValueError:
            continue
        whole = by_mass(moles)
        liquid, vapor = (
            by_mass(state.mole_fractions_liquid()),
            by_mass(state.mole_fractions_vapor()),
        )
        quality = molar_quality * state.saturated_vapor_keyed_output(CP.imolar_mass)
        quality = min(quality / state.molar_mass(), 1)
        blend = written(dict(zip(names, whole, strict=True)))
        found = query("fluid", "show", blend, "--pressure", pressure, "--quality", quality)
        assert found["T_sat"] == pytest.approx(state.T(), abs=0.02)
        assert [found["y_liquid"][name] for name in names] == pytest.approx(liquid, abs=1e-3)
        assert [found["y_vapor"][name] for name in names] == pytest.approx(vapor, abs=1e-3)
        if molar_quality in (0, 1):
            side = "_v" if molar_quality else "_l"
            assert found["rho" + side] == pytest.approx(state.rhomass(), rel=1e-3)
            assert found["h" + side] == pytest.approx(state.hmass(), abs=100)
        compared += 1
    assert compared > 25


def test_the_estimate_has_kedzierskis_state_and_says_what_it_is():
    state = ("--pressure", "155.42kPa", "--quality", 0)
    found = query("fluid", "show", "R123:0.996,isopentane:0.004", *state)
    assert found["T_bubble"] == pytest.approx(313.15, abs=0.005)
    assert found["y_vapor"]["R123"] == pytest.approx(0.993, abs=1e-3)
    assert "ESTIMATE" in found["source"]
    glide = query("fluid", "show", "R123:0.993,isopentane:0.007", *state)["glide"]
    assert glide == pytest.approx(0.1, abs=0.06)


def test_hong_over_composition():
    def sweep(blend):
        return query("predict", "hong", "--fluid", blend, *BOILING, "--fraction", "0:1:0.25")

    wide, close = sweep("R22/R114"), sweep("R22/R12")
    pure = query("predict", "hong", "--fluid", "R22", *BOILING)
    assert query("predict", "hong", "--fluid", "R22:1,R114:0", *BOILING)["h"] == pure["h"]
    assert wide[-1]["h"] == close[-1]["h"] == pure["h"]
    for a, b in zip(wide[1:-1], close[1:-1], strict=True):
        assert a["degradation"] > a["film_degradation"] > b["film_degradation"] > 0
    assert pure["profile"][-1]["y_plus"] == pytest.approx(pure["m_plus"])


def test_march_with_a_superheated_entry_and_a_profile():
    sections = query("march", *R407C, "--heat-flux", "0m=9kW/m2,2m=6kW/m2", "--superheat", "20K")
    dry = [s for s in sections if s["T_interface"] is None]
    assert dry[0]["T_vapor"] - dry[-1]["T_vapor"] == pytest.approx(20)
    assert sections[-1]["x"] == 0
    for s in sections:
        assert s["q_flux"] == pytest.approx(max(9000 - 1500 * s["z"], 6000))
    for s in (s for s in sections[len(dry) :] if s["x"] > 0.001):  # Where Haraguchi applies.
        assert s["T_vapor"] > s["T_interface"] > s["T_liquid"] > s["T_wall"]


def test_failures_name_their_cause():
    stalled = dewline("march", *R407C, "--wall-temperature", "321K", status=1)
    assert "the march stops at z = " in stalled.stderr
    assert stalled.stdout == ""
    wall = ("--pressure", "2MPa", "--wall-temperature", "300K")
    for fluid, cause in {
        "R404A": "dewline fluid add R125/R134a/R143a",
        "R32:0.3,R134a:0.6": "add up to 0.9",
        "R32:0.3,r32:0.7": "twice",
    }.items():
        assert cause in dewline("march", "--fluid", fluid, *TUBE, *wall, status=2).stderr


def test_koyama_on_kenneys_points_is_below_the_pure_fluids_film():
    points = (
        DATA / "kenney-points.csv",
        "--fluid",
        "R407C",
        "--diameter",
        "7.04mm",
        "--delta-t",
        3,
    )
    blend, film = query("compare", *points, "--model", "koyama", "--model", "haraguchi")
    assert blend["n"] == 46
    assert all(a < b for a, b in zip(blend["predicted"], film["predicted"], strict=True))
    flow = ("--fluid", "R22", *TUBE, "--t-sat", "40C", "--quality", 0.5, "--delta-t", 3)
    assert query("predict", "koyama", *flow)["h"] == query("predict", "haraguchi", *flow)["h"]


@pytest.mark.skipif(SANITIZED, reason="it tests a script")
def test_fluid_add_makes_a_mixture_table(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setenv("DEWLINE_PYTHON", sys.executable)
    dewline("fluid", "add", "R134a/R1234yf")
    state = ("--pressure", "1MPa")
    made = query("fluid", "show", "R1234yf:0.56,R134a:0.44", *state)
    assert made["T_dew"] == pytest.approx(
        query("fluid", "show", "R513A", *state)["T_dew"], abs=0.02
    )


def test_a_damaged_mixture_table_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    table = json.loads((ROOT / "fluids/mixtures/R22+R12.json").read_text())
    path = tmp_path / "dewline/fluids/mixtures/A+B.json"
    path.parent.mkdir(parents=True)
    for change, cause in (
        ({}, "which it lacks"),
        ({"degree": 9}, "13 lists of 10"),
        ({"degree": 2**63}, "degree"),
        ({"format": 2}, "newer"),
    ):
        path.write_text(json.dumps(table | change))
        result = dewline("fluid", "show", "A:0.5,B:0.5", "--pressure", "1MPa", status=2)
        assert cause in result.stderr
