"""Models and gains from step tests."""

import math

import pytest
from harness import PUBLIC, RIG, Service, dewline, eventually, query

STEPS = PUBLIC / "steptests"


@pytest.mark.skipif(not STEPS.exists(), reason="other people's data is absent")
def test_measured_heaters():
    columns = ("--input", "Q1", "--output", "T1")
    assert (
        "--input-before"
        in dewline("tune", STEPS / "dowling_step_run1.csv", *columns, status=2).stderr
    )
    fit = query("tune", STEPS / "dowling_step_run1.csv", *columns, "--input-before", 0)
    assert (fit["gain"], fit["time_constant"]) == pytest.approx((0.781, 151.9), rel=0.01)
    assert fit["dead_time"] == pytest.approx(13.6, abs=0.3)
    columns = ("--input", "voltage", "--output", "temperature")
    fit = query("tune", STEPS / "apmonitor_siso_degF.csv", *columns)
    assert (fit["gain"], fit["time_constant"]) == pytest.approx((0.2555, 231.5), rel=0.05)
    assert fit["dead_time"] < 3


def test_simc_gains_in_the_files_own_units(tmp_path):
    rows = [
        f"{t},{40 if t >= 50 else 30},{20 + 5 * math.expm1(-max(t - 70, 0) / 100)}"
        for t in range(600)
    ]
    (tmp_path / "step.csv").write_text("\n".join(["t [s],valve [%],T [F]", *rows]))
    command = ("tune", tmp_path / "step.csv", "--input", "valve", "--output", "T")
    gains = query(*command)["gains"]
    assert (gains["gain"], gains["integral_time"]) == pytest.approx((-5, 100), rel=1e-3)
    assert query(*command, "--dead-time", "5s")["dead_time"] == 5
    assert "gain -2.5 % per F" in dewline(*command, "--closed-loop", "1min").stdout


@pytest.mark.parametrize("kind", ["step", "relay"])
def test_a_live_test_finds_the_pump_and_its_gains_hold_the_flow(tmp_path, kind):
    with Service(tmp_path, "run", RIG, "--db", tmp_path / "run.db", "--speed", 100) as service:
        service.command("arm")
        service.command("output", loop="mass_flux", value="30 %")
        start = service.get("state")["t"]
        service.wait_for(lambda state: state["t"] > start + 30)
        service.command("test", loop="mass_flux", kind=kind, size="10 %", duration="60 s")
        end = service.wait_for(lambda s: s["loops"]["mass_flux"]["state"] != "testing")["t"]
        eventually(lambda: service.get(f"history?signals=G&from={end}&to=1e9")["t"])
        fit = service.get("tuning?loop=mass_flux&closed_loop=2s")
        assert fit["gain"] == pytest.approx(0.032 / (math.pi / 4 * 7.04e-3**2), rel=0.05)
        assert 1.4 < fit["time_constant"] < 2.6

        service.command("gains", loop="mass_flux", **fit["gains"])
        service.command("mode", loop="mass_flux", mode="auto")
        service.wait_for(lambda state: abs(state["signals"]["G"]["value"] - 150) < 1)
