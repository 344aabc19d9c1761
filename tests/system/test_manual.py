"""The manual's examples are run as they are printed, and its links lead somewhere."""

import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from harness import BUILD, RIG, ROOT, Service, query

DOCS = ROOT / "docs"
# Other tests run the first three, and the rest have no example.
ELSEWHERE = {"own-rig", "profiles", "programs", "architecture", "performance", "terms"}
BY_NAME = {"first-rig", "install", "api", "console"}


def blocks(page, *kinds):
    found = re.findall(r"^```(\w*)\n(.*?)^```", (DOCS / f"{page}.md").read_text(), re.M | re.S)
    return [(kind, text) for kind, text in found if kind in kinds]


@pytest.fixture
def shell(tmp_path):
    """A terminal in a folder that looks like the source's."""
    for name in ("rigs", "docs"):
        shutil.copytree(ROOT / name, tmp_path / name)
    (tmp_path / "tests").symlink_to(ROOT / "tests")
    (tmp_path / "venv").symlink_to(Path(sys.prefix))

    def run(script):
        own = {"PATH": f"{BUILD}/bin:{os.environ['PATH']}", "QT_QPA_PLATFORM": "offscreen"}
        done = subprocess.run(
            ["bash", "-ec", script],
            cwd=tmp_path,
            env={**os.environ, **own, "HOME": str(tmp_path)},
            capture_output=True,
            text=True,
            timeout=600,
        )
        assert done.returncode == 0, done.stderr[-2000:]
        return done.stdout

    return run


@pytest.mark.parametrize(
    "page", sorted({path.stem for path in DOCS.glob("*.md")} - ELSEWHERE - BY_NAME)
)
def test_a_page_starts_with_an_example_that_works(tmp_path, shell, page):
    kind, text = blocks(page, "sh", "toml")[0]
    if kind == "sh":
        assert shell(text)
        return
    start = "" if text.startswith("format") else 'format = 2\nname = "A"\nscan_rate = "1 Hz"\n'
    (tmp_path / "rig.toml").write_text(start + text)
    warnings = query("check", tmp_path / "rig.toml")["warnings"]
    assert [each for each in warnings if "without [steady]" not in each] == []


def test_the_path_from_installing_to_exported_points(tmp_path, shell):
    steps = "".join(text for _, text in blocks("install", "sh") + blocks("first-rig", "sh"))
    steps = steps.replace("/usr/share/doc/dewline/", "")
    shell(re.sub(r"^(sudo|tools/|python3 -m venv).*\n", "", steps, flags=re.M))
    assert (tmp_path / "points.xlsx").exists()
    with (tmp_path / "tank/points.csv").open(encoding="utf-8-sig") as file:
        points = {int(point["row"]): point for point in csv.DictReader(file)}
    assert sorted(points) == [1, 2, 3, 4, 5, 6]
    assert float(points[2]["Q [W]"]) == pytest.approx(0.02 * 4180 * 25, rel=0.03)

    printed = "".join(text for _, text in blocks("first-rig", "toml")).split()
    assert printed == re.sub("#.*", "", (DOCS / "tank/tank.toml").read_text()).split()
    assert blocks("first-rig", "csv")[0][1] == (DOCS / "tank/matrix.csv").read_text()


def test_the_api_page_commands_a_running_rig(tmp_path, shell):
    with Service(tmp_path, "run", RIG, "--db", tmp_path / "run.db"):
        assert "loops" in shell(blocks("api", "sh")[0][1])


@pytest.mark.skipif(not (BUILD / "bin/dewline-console").exists(), reason="there is no console")
def test_the_console_page_and_pictures_of_a_matrix_that_is_soon_over(tmp_path, shell):
    matrix = tmp_path / "rigs/acrc-matrix.csv"
    matrix.write_text("G [kg/m2s],x_avg [%],P_sat [kPa],delta_T [K]\n300,50,1418,3\n")
    shell(blocks("console", "sh")[0][1].strip() + " --screenshots shots")
    assert (tmp_path / "shots/tripped-1366.png").exists()


def test_every_link_leads_to_a_file_and_a_heading():
    for page in (ROOT / "README.md", *DOCS.glob("*.md")):
        for name, place in re.findall(r"\]\((?!http)([\w./-]*)#?([\w-]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            if place:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
                places = [
                    re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
                ]
                assert place in places, (page.name, name, place)
