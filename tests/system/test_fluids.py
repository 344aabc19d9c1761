"""Fluid tables against CoolProp, and the ACRC rig with other fluids."""

import json
import os
import random
import sys

import CoolProp.CoolProp as CP
import pytest
from chemicals import dippr, miscdata, thermal_conductivity, viscosity
from harness import ROOT, dewline, query, write_matrix, write_rig

from fluid_table.source import LINES, Source
from fluid_table.transport import ByMixingRules

SHIPPED = (
    "R22 R12 R114 R123 R152a R32 R125 R134a R410A R407C R404A R454B R513A R1234yf R1234ze(E) "
    "R290 R600a R744 R717 water R245fa R1233zd(E)"
)
BLENDS = ["R410A", "R407C", "R404A", "R454B", "R513A"]


@pytest.fixture(autouse=True)
def private_fluids(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setenv("DEWLINE_PYTHON", sys.executable)


def random_pressures(name, count):
    (fluid,) = [fluid for fluid in query("fluid", "list") if fluid["name"] == name]
    chance = random.Random(name)
    low, high = fluid["P_min"], fluid["P_max"]
    spread = [low * (high / low) ** chance.random() for _ in range(count)]
    return [*spread, *(chance.uniform(low, high) for _ in range(count)), high]


def show(name, pressure, *options):
    return query("fluid", "show", name, "--pressure", pressure, *options)


@pytest.mark.parametrize("name", SHIPPED.split())
def test_a_table_agrees_with_its_source_at_random_states(name):
    source = Source(name)
    for pressure in random_pressures(name, 6):
        table = show(name, pressure)
        true = dict(zip(LINES, source.lines(pressure), strict=True))
        assert table["h_fg"] == pytest.approx(true["h_v"] - true["h_l"], rel=1e-4)
        for key in set(LINES) - {"h_l", "h_v"}:
            limit = {"T": {"abs": 1e-3}, "rho": {"rel": 1e-4}}.get(key.split("_")[0], {"rel": 1e-3})
            assert table[key] == pytest.approx(true[key], **limit), (key, pressure)
    assert table["p_reduced"] >= {"R114": 0.969}.get(name, 0.9 if name in BLENDS else 0.98)


@pytest.mark.parametrize("name", ["R134a", "R744", "water"])
def test_enthalpies_agree_with_coolprops_own_flash(name):
    for pressure in random_pressures(name, 2):
        state = show(name, pressure)
        liquid = (state["T_bubble"] + state["T_min"]) / 2
        for T in (liquid, state["T_dew"] + 3, state["T_dew"] + 60):
            phase = "P|liquid" if liquid == T else "P|gas"
            expected = CP.PropsSI("H", phase, pressure, "T", T, name)
            found = show(name, pressure, "--temperature", T)["enthalpy"]
            # The manual's figures: beyond 0.9 of the critical pressure, the vapour's c_p soars.
            soars = state["p_reduced"] > 0.9001 and liquid != T
            limit = (3000 if name == "water" else 800) if soars else 5e-4 * state["h_fg"]
            assert found == pytest.approx(expected, abs=limit)


@pytest.mark.parametrize("name", BLENDS)
def test_the_glide_agrees_with_coolprops_own_flash_by_mass(name):
    state = CP.AbstractState("HEOS", name + ".mix")
    masses = [CP.PropsSI("M", part) for part in state.fluid_names()]
    for pressure, molar_quality in ((4e5, 0.2), (1418e3, 0.5), (2e6, 0.9)):
        state.update(CP.PQ_INPUTS, pressure, molar_quality)
        vapor = sum(y * M for y, M in zip(state.mole_fractions_vapor(), masses, strict=True))
        table = show(name, pressure, "--quality", molar_quality * vapor / state.molar_mass())
        assert table["T_sat"] == pytest.approx(state.T(), abs=1e-3)


def test_r114_has_hongs_ratios_to_r22():
    r22, r114 = (query("fluid", "show", name, "--t-sat", "1C") for name in ("r-22", "R114"))
    assert r22["k_l"] / r114["k_l"] == pytest.approx(1.35, rel=0.03)
    assert r22["mu_l"] / r114["mu_l"] == pytest.approx(0.442, rel=0.06)


TRANSPORT = {"mu_l": "Mu (l)", "k_l": "K (l)", "mu_v": "Mu (g)", "k_v": "K (g)"}


def second_source(name):
    """Yields each property, temperature and value, at reduced temperatures of 0.7 to 0.88."""
    if name in BLENDS:
        blend = Source(name).substance
        rules, T = ByMixingRules(blend), 0.8 * blend.critical_temperature
        found = (*rules.liquid(0, T)[:2], *rules.vapor(0, T))
        yield from zip(("k_l", "mu_l", "k_v", "mu_v"), [T] * 4, found, strict=True)
        return
    number, critical = CP.get_fluid_param_string(name, "CAS"), CP.PropsSI("Tcrit", name)
    if number in miscdata.VDI_saturation_dict:
        for key, column in TRANSPORT.items():
            pairs = zip(*miscdata.lookup_VDI_tabular_data(number, column), strict=True)
            yield from ((key, T, value) for T, value in pairs if 0.7 < T / critical < 0.88)
        return
    for T in (0.72 * critical, 0.79 * critical, 0.86 * critical):
        if number in viscosity.mu_data_Perrys_8E_2_313.index:
            row = viscosity.mu_data_Perrys_8E_2_313.loc[number]
            yield "mu_l", T, dippr.EQ101(T, *row[["C1", "C2", "C3", "C4", "C5"]])
        else:
            yield (
                "mu_l",
                T,
                viscosity.PPDS9(T, *viscosity.mu_data_VDI_PPDS_7.loc[number][[*"ABCDE"]]),
            )
        row = thermal_conductivity.k_data_VDI_PPDS_9.loc[number]
        yield "k_l", T, sum(row[letter] * T**power for power, letter in enumerate("ABCDE"))


@pytest.mark.parametrize(
    "name",
    sorted(
        set(SHIPPED.split())
        - {"R114", "R1234yf", "R1234ze(E)", "R454B", "R513A", "R245fa", "R1233zd(E)"}
    ),
)
def test_transport_properties_agree_with_a_second_source(name):
    worst = {}
    for key, T, value in second_source(name):
        apart = query("fluid", "show", name, "--t-sat", T)[key] / value - 1
        worst[key] = max(worst.get(key, 0), apart, key=abs)
    print(name, {key: f"{100 * apart:+.0f}" for key, apart in worst.items()})
    # A liquid's properties decide a condensing film, and a vapour's count for much less.
    assert all(abs(apart) < (0.1 if key[-1] == "l" else 0.15) for key, apart in worst.items())
    assert {"mu_l", "k_l"} <= set(worst)


def test_a_fluid_answers_to_its_everyday_names():
    for name, others in {
        "R744": ["CO2", "carbon dioxide"],
        "R290": ["Propane"],
        "R717": ["ammonia", "NH3"],
        "R600a": ["isobutane"],
        "water": ["R718", "H2O"],
        "R1234ze(E)": ["R1234zeE", "HFO-1234ze"],
    }.items():
        assert all(show(other, 1e6) == show(name, 1e6) for other in others)


def test_a_table_with_no_transport_properties_reduces_data_and_predicts_nothing(tmp_path):
    dewline("fluid", "add", "R1336mzz(Z)")
    state = show("R1336mzz(Z)", 2e5)
    assert state["mu_l"] is None
    assert state["T_bubble"] == pytest.approx(CP.PropsSI("T", "P", 2e5, "Q", 0, "R1336mzz(Z)"))
    (tmp_path / "rig.toml").write_text(
        'format = 2\nname = "A"\nfluid = "R1336mzz(Z)"\n'
        'channels.P = { unit = "kPa", uncertainty = "1 kPa" }\n'
        'results.r = { unit = "kJ/kg", formula = "latent_heat(P)" }\n'
    )
    (tmp_path / "readings.csv").write_text("P [kPa]\n200\n")
    (point,) = query("reduce", tmp_path / "rig.toml", tmp_path / "readings.csv")
    assert point["r"] == pytest.approx(state["h_fg"])
    flow = ("--diameter", "8mm", "--pressure", 2e5, "--mass-flux", 200, "--quality", 0.5)
    refused = dewline("predict", "shah", "--fluid", "R1336mzz(Z)", *flow, status=2)
    assert "no transport properties" in refused.stderr


def test_a_state_outside_a_table_is_refused():
    result = dewline("fluid", "show", "R134a", "--pressure", "4.05MPa", status=2)
    assert "outside the table of R134a" in result.stderr


def test_fluid_add_makes_a_blend_by_mass_and_the_run_keeps_its_table(tmp_path):
    short = dewline("fluid", "add", "R32:0.3,R134a:0.6", "--name", "x", status=2)
    assert "add up to 0.9" in short.stderr
    assert "already" in dewline("fluid", "add", "r-134A", status=2).stderr
    dewline("fluid", "add", "R32:0.3,R134a:0.7", "--name", "Mine")
    moles = 0.3 / 52.024 / (0.3 / 52.024 + 0.7 / 102.032)
    expected = CP.PropsSI("T", "P", 1e6, "Q", 0, f"R32[{moles}]&R134a[{1 - moles}]")
    assert show("mine", 1e6)["T_bubble"] == pytest.approx(expected, abs=1e-3)

    rig = write_rig(tmp_path, "fluid = 'mine'\nglide = 'equilibrium'")
    options = ("--matrix", write_matrix(tmp_path, "300,50,1200,3"), "--auto", "--speed", "max")
    dewline("run", rig, "--db", tmp_path / "run.db", *options)
    (point,) = query("export", tmp_path / "run.db")
    on_the_glide = show("mine", point["P_sat"], "--quality", point["x_avg"])
    linear = on_the_glide["T_bubble"] + point["x_avg"] * on_the_glide["glide"]
    assert point["T_sat"] == pytest.approx(on_the_glide["T_sat"]) != pytest.approx(linear, abs=0.05)
    (tmp_path / "dewline" / "fluids" / "Mine.json").unlink()
    assert query("compare", tmp_path / "run.db", "--model", "dobson")[0]["n"] == 1


@pytest.mark.skipif("COOLPROP_REFPROP_ROOT" in os.environ, reason="REFPROP is here")
def test_without_refprop_nothing_else_stands_in_for_it(tmp_path):
    result = dewline("fluid", "add", "R134a", "--name", "x", "--refprop", status=2)
    assert "refprop" in result.stderr.lower()
    assert not (tmp_path / "dewline" / "fluids").exists()


def test_a_damaged_table_is_refused(tmp_path):
    table = json.loads((ROOT / "fluids" / "R22.json").read_text())
    cases = {
        "t.json:2: fluid table: not valid JSON": "{\n,",
        "nested deeper": "[" * 100_000,
        "needs a newer Dewline": json.dumps({**table, "format": 2}),
        "piece 2: it does not start": json.dumps({**table, "pieces": table["pieces"][::2]}),
        'piece 1: "k_l" needs': json.dumps(
            {**table, "pieces": [{**table["pieces"][0], "k_l": []}]}
        ),
    }
    for message, text in cases.items():
        (tmp_path / "t.json").write_text(text)
        result = dewline("fluid", "show", tmp_path / "t.json", "--pressure", 1e6, status=2)
        assert message in result.stderr


@pytest.mark.parametrize(
    ("fluid", "kPa", "limits"),
    [
        ("R134a", 887, ("600 kPa", "1400 kPa", "1600 kPa", "1500 kPa")),
        ("R454B", 2000, ("1450 kPa", "2900 kPa", "3200 kPa", "3100 kPa")),
    ],
)
def test_the_rig_runs_another_fluid_with_only_its_pressures_changed(tmp_path, fluid, kPa, limits):
    rig = write_rig(
        tmp_path,
        f"fluid = '{fluid}'\n"
        f"loops.pressure = {{ setpoint = '{kPa} kPa', setpoint_range = {list(limits[:2])} }}\n"
        f"interlocks.overpressure.above = '{limits[2]}'\n"
        f"alarms.pressure_high.above = '{limits[3]}'",
    )
    rows = [(75, 60), (300, 85), (300, 20), (600, 60), (150, 12)]
    matrix = write_matrix(tmp_path, *(f"{G},{x},{kPa},3" for G, x in rows))
    truth = tmp_path / "truth.json"
    options = ("--matrix", matrix, "--auto", "--speed", "max", "--truth", truth)
    points = query("run", rig, "--db", tmp_path / "run.db", *options)
    assert len(points) == len(rows)
    for point, true in zip(points, json.loads(truth.read_text()), strict=True):
        G, x = rows[point["row"] - 1]
        assert point["G"] == pytest.approx(G, rel=0.01)
        assert point["x_avg"] == pytest.approx(x / 100, abs=0.01)
        assert abs(point["x_avg"] - true["x_avg"]) < point["U_x_avg"] + 0.005
        assert abs(point["h"] - true["h"]) < 1.5 * point["U_h"]
