"""What a release offered keeps working, and what it stored keeps opening."""

import json
import subprocess
import tarfile

import pytest
from harness import DATA, ROOT, dewline, query
from surface import MODELS, run_rows, surface


@pytest.fixture(params=sorted(DATA.glob("release-*.tar.xz")), ids=lambda path: path.name)
def release(request, tmp_path):
    with tarfile.open(request.param) as archive:
        archive.extractall(tmp_path)
    return tmp_path


def cut_down(now, then):
    """Without the keys that have been added since."""
    if isinstance(then, dict):
        return {key: cut_down(now[key], each) for key, each in then.items()}
    if isinstance(then, list):
        return [cut_down(*pair) for pair in zip(now, then, strict=True)]
    return now


def test_its_commands_flags_keys_routes_and_columns_are_all_there(release):
    offered = set((release / "surface.txt").read_text().splitlines())
    assert len(offered) > 1000
    assert offered - surface(release, ROOT) == set()


def test_its_rig_files_load(release):
    rigs = list((release / "rigs").glob("*.toml"))
    assert len(rigs) >= 6
    for rig in rigs:
        matrix = rig.with_name(rig.stem + "-matrix.csv")
        dewline("check", rig, *(["--matrix", matrix] if matrix.exists() else []))


def test_its_database_gives_the_same_numbers_and_resumes(release):
    then = json.loads((release / "points.json").read_text())
    assert len(then) == 2
    assert cut_down(query("export", release / "run.db"), then) == then
    dewline("rereduce", release / "run.db")
    assert "2 of 3 rows are recorded already" in run_rows(release, 3).stderr
    *earlier, new = query("export", release / "run.db")
    assert cut_down(earlier, then) == then
    assert new["row"] == 3


def test_a_reducer_a_plant_and_a_correlation_copied_from_it_still_compile(release):
    models = list((release / "models").iterdir())
    assert len(models) == len(MODELS)
    subprocess.run(["c++", "-std=c++20", "-fsyntax-only", "-I", ROOT, *models], check=True)
