"""A collection of other people's points against the correlations, and the ends of a sweep."""

import ht
import pytest
from harness import RIG, dewline, query, write_matrix

CASES = [("R134a", 8, 1.1), ("propane", 4, 1.1), ("CO2", 6, 0.8)]


def predicted(model, fluid, diameter, *more):
    state = ("--t-sat", "10C", "--mass-flux", 300, "--quality", 0.5)
    return query("predict", model, "--fluid", fluid, "--diameter", f"{diameter}mm", *state, *more)


def test_each_row_has_its_own_fluid_and_tube(tmp_path):
    rows = [
        f"{fluid},{D},300,0.5,10,4,{predicted('dobson', fluid, D, '--delta-t', 4)['h'] / off},a"
        for fluid, D, off in CASES
    ]
    headings = "Refrigerant,D [mm],G,x,Tsat [C],dT [K],measured [W/m2K],paper"
    table = tmp_path / "points.csv"
    table.write_text("\n".join([headings, *rows, "R999,8,300,0.5,10,4,3000,b"]))
    assert "--map h=COLUMN" in dewline("compare", table, status=2).stderr
    command = ("compare", table, "--model", "dobson", "--map", "h=measured")
    (found,) = query(*command)
    assert {each["fluid"]: each["bias"] for each in found["by_fluid"]} == pytest.approx(
        {"R134a": 0.1, "R290": 0.1, "R744": -0.2}
    )
    assert (found["n"], found["bias"]) == (3, pytest.approx(0, abs=1e-9))
    notes = dewline(*command).stderr
    assert 'not used: "paper"' in notes
    assert '1 rows of "R999" are left out' in notes
    (changed,) = query(*command, "--property", "R744:k_l=0.2")
    assert changed["by_fluid"][:2] == found["by_fluid"][:2]
    assert changed["by_fluid"][2]["bias"] > 0


def test_boiling_is_told_from_condensation_or_asked_for(tmp_path):
    h = predicted("liu-winterton", "R134a", 8, "--heat-flux", "10kW/m2")["h"]
    table = tmp_path / "points.csv"
    headings, row = "fluid,D [mm],G,x,T_sat [C],q [kW/m2],h", f"R134a,8,300,0.5,10,10,{h}"
    table.write_text(f"{headings}\n{row}\n")
    assert "--process boiling" in dewline("compare", table, status=2).stderr
    boiling = {each["model"]: each for each in query("compare", table, "--process", "boiling")}
    assert "dobson" not in boiling
    assert boiling["liu-winterton"]["bias"] == pytest.approx(0, abs=1e-6)
    table.write_text(f"{headings},T_wall [C]\n{row},13\n{row},7\n{row},6\n")
    counts = {each["model"]: each["n"] for each in query("compare", table)}
    assert (counts["liu-winterton"], counts["dobson"]) == (1, 2)


def test_a_sweep_gives_the_limit_at_an_end_or_goes_on_without_it():
    flow = ("--fluid", "R134a", "--diameter", "8mm", "--t-sat", "40C", "--mass-flux", 200)
    rows = query("predict", "shah", *flow, "--quality", "0:1:0.25")
    fluid = query("fluid", "show", "R134a", "--t-sat", "40C")
    Re, Pr = 200 * 0.008 / fluid["mu_l"], fluid["mu_l"] * fluid["cp_l"] / fluid["k_l"]
    liquid = ht.turbulent_Dittus_Boelter(Re, Pr) * fluid["k_l"] / 0.008
    assert [row["x"] for row in rows] == [0, 0.25, 0.5, 0.75, 1]
    assert (rows[0]["h"], rows[4]["h"]) == (pytest.approx(liquid), None)
    assert "excluded" in dewline("predict", "shah", *flow, "--quality", "0:1:0.1").stderr
    assert "excluded" in dewline("predict", "shah", *flow, "--quality", 1, status=2).stderr


def test_a_database_gives_several_channels_and_a_fit_as_its_log_would(tmp_path):
    db, matrix = tmp_path / "run.db", write_matrix(tmp_path, "300,50,1418,3", "150,50,1418,3")
    dewline("run", RIG, "--matrix", matrix, "--db", db, "--auto", "--speed", "max")
    both = query("history", db, "--channel", "pump", "--channel", "G", "--to", "20s")
    alone = query("history", db, "--channel", "G", "--to", "20s")
    assert [{"t": scan["t"], **scan["channels"]["G"]} for scan in both] == alone
    log = tmp_path / "log.csv"
    log.write_text(dewline("history", db, "--channel", "pump,G", "--units", "lab").stdout)
    names = ("--input", "pump", "--output", "G")
    stored, logged = (query("tune", source, *names) for source in (db, log))
    assert stored["gain"] == pytest.approx(logged["gain"], rel=1e-3)
    assert 1 < stored["time_constant"] < 4
