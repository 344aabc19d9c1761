"""Measures each target of docs/performance.md beside its yardstick. tools/bench runs this."""

import contextlib
import json
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import rivals
from harness import BUILD, DATA, DEWLINE, HEADINGS, RIG, Service, query, write_rig
from nptdms import ChannelObject, TdmsWriter

MATRIX = RIG.with_name("acrc-matrix.csv")
missed = []


def verdict(text, met):
    print(f"{'met   ' if met else 'MISSED'} {text}", flush=True)
    missed.extend([text] * (not met))


def native(pattern):
    command = [BUILD / "tests" / "benchmarks", "--benchmark_format=json"]
    return json.loads(subprocess.check_output([*command, "--benchmark_filter=" + pattern]))[
        "benchmarks"
    ]


def cost(*arguments):
    """The seconds and the megabytes that a command takes."""
    with tempfile.NamedTemporaryFile("r") as report:
        timed = ["/usr/bin/time", "-f", "%e %M", "-o", report.name, DEWLINE, *arguments]
        subprocess.run(timed, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=False)
        seconds, kilobytes = report.read().split()[-2:]
    return float(seconds), float(kilobytes) / 1000


def settling(_):
    def figures(run):
        keys = ("worst_s_a_row", "points", "trips", "h_held_%", "x_held_%", "x_rms")
        return ", ".join(f"{key} {run[key]:.4g}" for key in keys)

    best, in_order, plain = native("kenney_matrix")
    print(f"       in the file's order: {figures(in_order)}")
    print(f"       by feedback alone: {figures(plain)}")
    verdict(
        f"settling: {figures(best)}",
        best["worst_s_a_row"] <= 270 and best["points"] == best["rows"],
    )


def accuracy(_):
    for run in native("short_matrix|other_rig|random_matrices"):
        figures = {
            k: round(run[k], 1)
            for k in ("rows", "points", "trips", "alarms", "h_held_%", "x_held_%")
            if k in run
        }
        verdict(f"{run['name']}: {run.get('error_message', figures)}", "error_message" not in run)


def faults(_):
    off, sound = native("sensors_off|sensors_sound")
    print(f"       of {off['wrong_any']:.0f} wrong in any result, {off['caught_any_%']:.1f} %")
    caught = off["caught_h_%"]
    verdict(f"of {off['wrong_h']:.0f} points wrong in h, {caught:.1f} % flagged", caught >= 95)
    flagged = sound["flagged_%"]
    verdict(f"of {sound['points']:.0f} sound points, {flagged:.1f} % flagged", flagged < 2)


def estimates(folder):
    database = folder / "run.db"
    points = query("run", RIG, "--matrix", MATRIX, "--db", database, "--auto", "--speed", "max")

    def values(name):
        scans = query("history", database, "--channel", name, "--from", points[0]["t_end"])
        return [scan["value"] for scan in scans]

    for name, limit in (("x_avg", 0.02), ("delta_T", 0.5)):
        true = values(name + ".true")
        best, plain = (
            100
            * statistics.mean(abs(a - b) <= limit for a, b in zip(values(shown), true, strict=True))
            for shown in (name + ".estimate", name)
        )
        verdict(f"{name} within {limit} in {best:.1f} % of scans, from {plain:.1f} %", best >= 95)


def monte_carlo(folder):
    lines = (DATA / "tube-readings.csv").read_text().splitlines(keepends=True)
    (folder / "one.csv").write_text(lines[0] + lines[22])
    rig = write_rig(folder, 'fluid = "R407C"')
    ours, _ = cost("reduce", rig, folder / "one.csv", "--monte-carlo", "1000000")
    theirs = 1e6 * rivals.seconds_each(rivals.trial, [rivals.readings()[21]] * 300)
    verdict(f"a million trials: {ours:.2f} s against {theirs:.0f} s", theirs >= 100 * ours)


def watch(port, over):
    with socket.create_connection(("127.0.0.1", port)) as client:
        client.sendall(
            b"GET /api/stream HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\nConnection: "
            b"Upgrade\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n"
            b"Sec-WebSocket-Version: 13\r\n\r\n"
        )
        while not over.is_set():
            assert client.recv(1 << 20)


def lateness(folder):
    database = folder / "late.db"
    cost("run", RIG, "--matrix", MATRIX, "--db", database, "--auto", "--speed", "max")
    rig = write_rig(folder, 'scan_rate = "100 Hz"')
    with Service(folder, "run", rig, "--db", database) as service:
        service.command("load", text=HEADINGS + "300,55,1200,3\n")
        service.command("arm")
        service.command("start")
        over = threading.Event()
        for _ in range(3):
            threading.Thread(target=watch, args=(service.port, over)).start()
        real_time = service.get("state")["timing"]["real_time"]
        options = "-q -m -i 10000 -D 60 -h 50000 " + ("-p 40" if real_time else "--policy other")
        with tempfile.TemporaryFile("w+") as output:
            rival = subprocess.Popen(["cyclictest", *options.split()], stdout=output)
            while rival.poll() is None:
                service.request("/api/export?format=xlsx")
            over.set()
            output.seek(0)
            bins = [line.split() for line in output if line[0].isdigit()]
        timing = service.get("state")["timing"]
    theirs = statistics.quantiles([int(us) for us, n in bins for _ in range(int(n))], n=100)[98]
    ours = 1e6 * timing["lateness"]["p99"]
    verdict(
        f"lateness p99: {ours:.0f} us, cyclictest {theirs:.0f} us, real time {real_time}",
        ours <= 2 * theirs + 50,
    )


def kilohertz(_):
    (run,) = native("1_khz")
    figures = {
        k: round(run[k])
        for k in (
            "scans",
            "stored",
            "missed",
            "counted",
            "empty_loop_missed",
            "overruns",
            "allocations",
            "work_p99_us",
            "late_max_us",
        )
    }
    verdict(
        f"64 channels at 1 kHz: {figures}",
        run["stored"] == run["scans"] and run["missed"] + run["allocations"] == 0,
    )


def timed_card(_):
    (run,) = native("timed_card")
    figures = {key: round(run[key]) for key in ("stored", "breaks", "stalls", "allocations")}
    whole = run["stored"] > 60_000 and run["breaks"] + run["allocations"] == 0
    verdict(f"64 channels at 1 kHz from a timed card: {figures}", whole and run["stalls"] > 9)


def calculation(folder):
    def compare(what, rival_seconds, factor):
        ours, theirs = native(what)[0]["real_time"] / 1e3, 1e6 * rival_seconds
        text = f"{what}: {ours:.3g} us against {theirs:.0f} us, {theirs / ours:.0f} times"
        verdict(text, theirs >= factor * ours)

    compare("saturation_state", rivals.saturation_seconds(), 1000)
    rows = rivals.readings()
    own = query("reduce", write_rig(folder, 'fluid = "R407C"'), DATA / "tube-readings.csv")[0]
    assert abs(rivals.reduce(rows[0])[2][0] / own["h"] - 1) < 0.01, "they do the same work"
    compare("point_with_budget", rivals.seconds_each(rivals.reduce, rows * 3), 100)
    reducer, formulas = (
        each["real_time"] / 1e3 for each in native("point_with_budget|point_by_formulas")
    )
    verdict(
        f"a point by formulas: {formulas:.3g} us against {reducer:.3g} us", formulas <= 3 * reducer
    )
    (march,) = native("march")
    verdict(f"a march: {march['real_time']:.1f} ms", march["real_time"] < 50)


def planning(_):
    (run,) = native("predictive_scan")
    text = f"a scan with planning: {run['mean_us']:.0f} us, and {run['longest_us']:.0f} at the most"
    verdict(text, run["longest_us"] < run["period_us"] / 4)


def recording(folder):
    ours, theirs = native("recording")
    ratio = ours["samples_a_second"] / theirs["samples_a_second"]
    verdict(
        f"recording: {ours['samples_a_second']:.3g} samples a second, {ratio:.1f} times rows",
        ratio >= 10,
    )
    verdict(
        f"size: {ours['bytes_a_sample']:.2f} bytes a sample, rows {theirs['bytes_a_sample']:.1f}",
        ours["bytes_a_sample"] <= 4,
    )
    seconds, _ = cost(
        "run", RIG, "--matrix", MATRIX, "--db", folder / "m.db", "--auto", "--speed", "max"
    )
    speed = query("export", folder / "m.db")[-1]["t_end"] / seconds
    verdict(f"the matrix, recorded: {speed:.0f} times real time", speed >= 1000)


def trend_seconds(folder, database):
    start = time.perf_counter()
    with Service(folder, "view", database) as viewer:
        assert len(viewer.get("history?signals=G,x_avg,P_sat,delta_T&slices=1000")["t"]) > 900
        return time.perf_counter() - start


def week(folder):
    rows = MATRIX.read_text().splitlines()
    (folder / "long.csv").write_text("\n".join(rows[:1] + rows[1:] * 80))
    found = []
    for hours in (24, 168):
        database = folder / f"{hours}.db"
        options = ("--auto", "--keep-order", "--speed", "max", "--for", f"{hours}h")
        _, memory = cost("run", RIG, "--matrix", folder / "long.csv", "--db", database, *options)
        found.append((memory, min(trend_seconds(folder, database) for _ in range(5))))
    (day, day_trend), (whole, whole_trend) = found
    verdict(
        f"memory: {whole:.1f} MB for a week, {day:.1f} MB for a day", whole < min(100, 1.1 * day)
    )
    verdict(
        f"open and trend: {whole_trend:.3f} s for a week, {day_trend:.3f} s for a day",
        whole_trend <= 2 * day_trend,
    )


def tenfold(name, path, write):
    found = []
    for rows in (200_000, 2_000_000):
        write(rows)
        found.append(min(cost("inspect", path) for _ in range(3)))
    (short, less), (long, more) = found
    verdict(
        f"{name} × 10: {long:.2f} s and {more:.0f} MB, from {short:.2f} s and {less:.0f} MB",
        long < 11 * short and more < 1.1 * less,
    )


def long_log(folder):
    def text(rows):
        with (folder / "log.csv").open("w") as log:
            log.write("t,a,b,c,d,e,f\n")
            log.writelines(f"{t}" + f",{t % 997 / 7:.4f}" * 6 + "\n" for t in range(rows))

    def tdms(rows):
        values = [t / 7 for t in range(1000)]
        segment = [ChannelObject("Log", name, values, {"wf_increment": 0.1}) for name in "abcdef"]
        with TdmsWriter(folder / "log.tdms") as writer:
            for _ in range(rows // 1000):
                writer.write_segment(segment)

    tenfold("log", folder / "log.csv", text)
    tenfold("TDMS", folder / "log.tdms", tdms)


def main():
    measures = (settling, accuracy, lateness, kilohertz, calculation, recording, week, long_log)
    measures += (timed_card, planning, faults, estimates, monte_carlo)
    names = {measure.__name__: measure for measure in measures}
    if not set(sys.argv[1:]) <= set(names):
        sys.exit("Usage: tools/bench [" + " ".join(names) + "]")
    for name in sys.argv[1:] or names:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            os.environ["DEWLINE_RUNTIME_DIR"] = folder + "/tokens"
            names[name](Path(folder))
    sys.exit(len(missed) > 0)


main()
