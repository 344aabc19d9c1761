"""The kinds of log that labs have: their times, their layouts and their codes for no reading."""

import random
from datetime import UTC, datetime, timedelta

import pytest
from harness import DATA, dewline, query

ODD = DATA / "odd-logs"
NINE = "2024-05-17T09:00:00"


def channels(found):
    return [(each["name"], each["unit"]) for each in found["channels"]]


def means(found):
    return pytest.approx([each["mean"] for each in found["channels"]])


@pytest.fixture
def log(tmp_path):
    def write(*lines):
        (tmp_path / "log.csv").write_text("\n".join(lines) + "\n")
        return tmp_path / "log.csv"

    return write


@pytest.mark.parametrize(
    ("file", "rows", "duration", "start", "units", "mean"),
    [
        ("running_millis.csv", 11, 20, NINE, ["C"], 30.5),
        ("year_first_dates.csv", 9, 14400, "2023-06-09T21:00:00", ["C"], 12.4),
        ("buffer_with_preamble.csv", 10, 9, NINE, ["V"], 0.00145),
        ("buffer_no_preamble.csv", 10, 9, NINE, ["V"], 0.00145),
        ("epoch_1904.dat", 6, 25, NINE, ["", ""], 21.25),
        ("blank_headings_tab_rows.txt", 6, 5, None, ["", "", "L/s"], 15.1025),
        ("time_Min.csv", 6, 150, None, ["C", "W"], 42.5),
        ("time_seconds.csv", 3, 2, None, ["C", "C"], 15),
        ("average_row.csv", 6, 150, None, ["C", "K/W"], 42.5),
        ("name_value_unit.csv", 6, 5, None, ["Ohm", "Ohm"], 1103.5),
        ("sentences.txt", 6, 50, None, ["C"], 51.25),
        ("two_channels.tdms", 4, 3, None, ["Deg C", "Deg C"], 21.5),
        ("old_workbook.xls", 4, 3, None, ["C"], 21.5),
        ("no_time.txt", 6, None, None, ["°C", "°C"], 20.25),
        ("units_in_headings.csv", 4, 3, None, ["V", "C", "C", "V"], 0.5),
        ("serial_date_column.csv", 4, 3, NINE, ["C"], 51.5),
    ],
)
def test_each_kind_of_log_is_read_rightly(file, rows, duration, start, units, mean):
    found = query("inspect", ODD / file)
    found["channels"] = [each for each in found["channels"] if each["count"] > 0]
    assert (found["rows"], found["duration"]) == (rows, pytest.approx(duration))
    assert (found["start"] and found["start"][:19]) == start
    assert [unit for _, unit in channels(found)] == units
    assert found["channels"][0]["mean"] == pytest.approx(mean)


@pytest.mark.parametrize(
    ("heading", "seconds"),
    {
        "Time (Sec)": 1,
        "Elapsed Time (Sec)": 1,
        "Time (minutes)": 60,
        "TIME [hours]": 3600,
        "Time_min": 60,
        "ElapsedTime_ms": 1e-3,
        "t / min": 60,
        "Test time, s": 1,
        "Zeit in Minuten": 60,
        "Hours": 3600,
        "millis": 1e-3,
        "Aika (min)": 60,
    }.items(),
)
def test_time_has_many_spellings(log, heading, seconds):
    found = query("inspect", log(f"T_min;{heading}", "20;0", "21;2", "22;4"))
    assert (found["duration"], channels(found)) == (pytest.approx(4 * seconds), [("T_min", "")])


def test_stamps_in_many_forms_give_the_same_moments(log):
    chance = random.Random(7)
    for form in (
        "%y.%m.%d %H:%M:%S",
        "%y/%m/%d %H:%M:%S",
        "%d/%m/%y %H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%Y%m%d_%H%M%S",
        "%Y%m%d%H%M%S",
        "%Y%m%d;%H:%M:%S",
        "%a %b %d %H:%M:%S %Y",
        "%B %d, %Y %H:%M:%S GMT",
        "%d-%b-%y %H:%M:%S",
    ):
        start = datetime(2021, chance.randint(1, 12), chance.randint(1, 27), 23, 58, tzinfo=UTC)
        rows = [f"{start + timedelta(minutes=i):{form}};20.5" for i in range(5)]
        found = query("inspect", log("Date;Time;T" if ";" in form else "Time;T", *rows))
        assert (found["start"], found["duration"]) == (f"{start:%Y-%m-%dT%H:%M:%SZ}", 240), form
        assert found["notes"] == []


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("timestamp", ["1715936400000", "1715936430000"]),
        ("Date", ["45429.375", "45429.375347222"]),
        ("Date,Time", ["45429,0.375", "45429,0.375347222"]),
        ("Year,Month,Day,Hour,Minute,Second", ["2024,5,17,9,0,0", "2024,5,17,9,0,30"]),
        ("Time (UTC-05:00)", ["2024-05-17 04:00:00", "2024-05-17 04:00:30"]),
        ("Time (CEST)", ["2024-05-17 11:00:00", "2024-05-17T09:00:30Z"]),
    ],
)
def test_other_counts_and_zones_give_the_same_start(log, heading, cells):
    found = query("inspect", log(f"{heading},T", *(f"{cell},20.5" for cell in cells)))
    assert (found["start"], found["duration"]) == (NINE + "Z", pytest.approx(30))


def test_options_give_the_time_that_a_log_does_not_show(log):
    path = log("n,clock,T", "5,0,20", "5,3,21", "5,6,22")
    assert query("inspect", path)["duration"] is None
    assert query("inspect", path, "--unit", "clock=min")["duration"] == 360
    assert query("inspect", path, "--time", "clock")["duration"] == 6
    assert query("inspect", path, "--interval", "2min")["duration"] == 240
    assert "no column" in dewline("inspect", path, "--time", "x", status=2).stderr
    assert "no unit of time" in dewline("inspect", log("time [samples],T", "0,1"), status=2).stderr
    path = log("Time,T", "23.06.09 10:00:00,1", "23.06.09 10:00:01,2")
    assert "--dates ymd" in dewline("inspect", path).stderr
    assert query("inspect", path, "--dates", "ymd")["start"].startswith("2023-06-09")
    assert query("inspect", log("Time (mm:ss),T", "00:50,1", "01:10,2"))["duration"] == 20


def test_odd_times_are_said(log):
    back = dewline("inspect", ODD / "clock_goes_back.csv").stderr
    assert "goes back by 3540 s at line 4" in back
    path = log("t,T", *(f"{t},20" for t in (0, 1, 2, 3, 500, 501)))
    assert "jumps by 497 s at line 6" in dewline("inspect", path).stderr
    for day in ("1970-01-01", "2000-01-01", "2190-05-18"):
        path = log("Time,T", f"{day} 00:00:01,20", f"{day} 00:00:02,20")
        assert f"a start on {day} is not likely" in dewline("inspect", path).stderr


def test_the_table_is_found_among_other_things(log):
    rows = [f"{t},{20 + t}" for t in range(9)]
    for lines in (
        ["100,5", "200,7", "time,T", *rows],
        ["# time T", *rows],
        ["time;T", *rows],
        ["Event,When", "1,0", "2,95", "time,T", *rows],
        ["time,T", *rows, "", ",24", "Max,28"],
    ):
        found = query("inspect", log(*lines))
        assert (found["rows"], found["duration"], channels(found)) == (9, 8, [("T", "")]), lines
        assert means(found) == [24]


@pytest.mark.parametrize(
    "form",
    [
        "09:00:0{t}.125 -> T1={a}C T2={b}C",
        "09:00:0{t}.125 -> T1:{a},T2:{b}",
        "2024-05-17 09:00:0{t},100 - T1 (C): {a}, T2 (C): {b}",
        '{{"time":{t},"T1":{a},"T2":{b}}}',
        "t={t}000ms T1={a}°C T2={b}°C",
    ],
)
def test_a_programs_printout_is_a_log(log, form):
    found = query("inspect", log(*(form.format(t=t, a=20.5 + t, b=-1.25 - t) for t in range(5))))
    assert (found["duration"], means(found)) == (4, [22.5, -3.25])
    assert [name[:2] for name, _ in channels(found)] == ["T1", "T2"]


def test_units_may_be_in_the_cells_or_in_wide_brackets(log):
    rows = [f"{t} min,2{t}.5 °C" for t in range(5)]
    found = query("inspect", log("time,T", *rows))
    assert (found["duration"], means(found), channels(found)) == (240, [22.5], [("T", "°C")])
    assert "log.csv:7:" in dewline("inspect", log("time,T", *rows, "5 min,77 °F"), status=2).stderr
    assert query("inspect", log("Time\uff08min\uff09,T", "0,1", "2,1"))["duration"] == 120


def test_a_spoilt_first_row_is_counted(log):
    found = query("inspect", log("time,T", "about 0,20", "1,21", "2,22"))
    assert (found["rows"], found["skipped_lines"]) == (2, 1)


def test_words_may_follow_their_numbers(log):
    found = query("inspect", log(*(f"+2{t}.5C,+{5 * t}.000SECS,+0000{t}RDNG#" for t in range(5))))
    assert (found["duration"], means(found), found["channels"][0]["unit"]) == (20, [22.5], "C")


def test_short_and_coarse_clocks(log):
    for lines in (
        ["Time,T", "59:50.0,20", "00:10.0,21"],
        ["Time (min),T", "0:50,20", "1:10,21"],
        ["Time,T", "0 days 23:59:50,20", "1 days 00:00:10,21"],
        ["Date,Time,Elapsed (s),T", "3/15/2024,12:59 PM,0,20", "3/15/2024,12:59 PM,20,21"],
    ):
        assert query("inspect", log(*lines))["duration"] == 20, lines
    path = log("Time,Unit,Value", *(f"12:59:1{t},C,23,5{t}" for t in range(6)))
    assert "line 1 looks like headings" in dewline("inspect", path).stderr


def test_a_layout_that_changes_or_is_mostly_not_understood_is_named(log):
    assert "column_added.csv:5:" in dewline("inspect", ODD / "column_added.csv", status=2).stderr
    path = log("t,a,b", "0,1,2", "1,1,2", "2,2", "3,2")
    assert "from 3 to 2 cells at line 4" in dewline("inspect", path).stderr
    path = log("t,a", "0,1", "1,1", *(f"sensor lost {'!' * i}" for i in range(9)))
    assert "only 2 rows are data" in dewline("inspect", path, status=2).stderr
    path = log("t,sensor,value", *(f"{t},{'AB'[t % 2]},{t % 2 * 50}" for t in range(8)))
    assert "take turns" in dewline("inspect", path, status=2).stderr
    assert "log.csv:3:" in dewline("inspect", log("t,a", "0,1", ",1", "2,1"), status=2).stderr


def test_a_code_is_missing_unless_the_readings_come_near_it(log):
    path = log(
        "t,wall [C],cold [C],dP [Pa],level",
        "0,20,-110,-127,5",
        "1,-127,-120,-9999,6",
        "2,-273.1,-127,-125,777",
    )
    found = query("inspect", path, "--missing", 777)
    assert means(found) == [20, -119, -126, 5.5]
    assert found["notes"][0].startswith(
        "wall is impossible or a fault code in 2 rows, first on line 3"
    )
    assert {each["count"] for each in query("inspect", path, "--missing", "none")["channels"]} == {
        3
    }


@pytest.mark.parametrize("file", ["wall_minus_127.csv", "wall_minus_273.csv"])
def test_an_open_sensor_gives_no_clean_point(tmp_path, file):
    points = query("import", ODD / "condenser.toml", ODD / file, "--db", tmp_path / "a.db")
    assert [round(point["h"]) for point in points if not point["flags"]] == [2497]


def test_import_keeps_the_interval_and_the_codes_that_it_was_given(tmp_path, log):
    lines = (ODD / "wall_minus_127.csv").read_text().replace("-127", "80").splitlines()
    path = log(*(line.partition(",")[2] for line in lines))
    command = ("import", ODD / "condenser.toml", path, "--db", tmp_path / "a.db")
    assert "--interval" in dewline(*command, status=2).stderr
    points = query(*command, "--interval", "10s", "--missing", 80)
    assert [round(point["h"]) for point in points if not point["flags"]] == [2497]
    dewline("rereduce", tmp_path / "a.db")


def test_a_damaged_old_workbook_is_refused(tmp_path):
    whole = (ODD / "old_workbook.xls").read_bytes()
    (tmp_path / "cut.xls").write_bytes(whole[:700])
    assert "cut.xls" in dewline("inspect", tmp_path / "cut.xls", status=2).stderr
    assert (
        "--sheet" in dewline("inspect", ODD / "old_workbook.xls", "--sheet", "x", status=2).stderr
    )
