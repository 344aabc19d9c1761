"""What `cmake --install` leaves, away from the checkout."""

import json
import subprocess

import pytest
from harness import BUILD, DATA, SANITIZED, dewline

pytestmark = pytest.mark.skipif(SANITIZED, reason="only the release build is installed")


def test_an_installed_copy_starts_a_rig_of_ones_own_from_its_own_files(tmp_path):
    prefix = tmp_path / "prefix"
    subprocess.run(
        ["cmake", "--install", BUILD, "--prefix", prefix], check=True, capture_output=True
    )
    for name in ("share/man/man1/dewline.1", "lib/systemd/system/dewline@.service"):
        assert (prefix / name).is_file()
    shipped = prefix / "share" / "dewline" / "rigs" / "padova.toml"
    shipped.write_text(shipped.read_text().replace("Padova condenser", "Installed"))

    def installed(*arguments):
        return subprocess.check_output([prefix / "bin" / "dewline", *arguments], cwd=tmp_path)

    installed("init", "lab", "--from", "padova")
    found = json.loads(
        installed("check", "lab/rig.toml", "--matrix", "lab/rig-matrix.csv", "--json")
    )
    assert (found["name"], found["unreachable"]) == ("Installed", 0)


@pytest.mark.parametrize(
    "rig",
    sorted(path.stem for path in (DATA.parents[1] / "rigs").glob("*.toml") if "." not in path.stem),
)
def test_init_copies_all_that_a_rig_needs_and_overwrites_nothing(tmp_path, rig):
    dewline("init", tmp_path / "mine.toml", "--from", rig)
    dewline("check", tmp_path / "mine.toml", "--matrix", tmp_path / "mine-matrix.csv")
    assert "exists already" in dewline("init", tmp_path / "mine.toml", status=2).stderr
