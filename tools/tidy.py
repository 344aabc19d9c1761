"""Runs clang-tidy on every translation unit of a build.

A unit is skipped if it has passed before with the same flags, settings and file contents.
"""

import functools
import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TIDY = "clang-tidy-19"
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "dewline" / "tidy"


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@functools.cache
def content_hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def dependencies(build: Path) -> dict[Path, list[Path]]:
    """Each source's headers, as the compiler told Ninja."""
    found = {}
    for record in output_of("ninja", "-C", build, "-t", "deps").split("\n\n"):
        files = [build / line.strip() for line in record.splitlines() if line.startswith(" ")]
        if files and "(VALID)" in record:
            found[files[0].resolve()] = files
    return found


def check(build: Path, source: Path, recipe: str, inputs: list[Path]) -> bool:
    settings = [path for folder in source.parents if (path := folder / ".clang-tidy").exists()]
    contents = "".join(content_hash(path) for path in inputs + settings)
    key = recipe.replace(str(ROOT), "") + contents
    passed = CACHE / hashlib.sha256(key.encode()).hexdigest()
    if passed.exists():
        return True
    result = subprocess.run(
        [TIDY, "--quiet", "-p", build, source], check=False, capture_output=True, text=True
    )
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
        return False
    passed.touch()
    return True


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    CACHE.mkdir(parents=True, exist_ok=True)
    version = output_of(TIDY, "--version").splitlines()[0]
    inputs = dependencies(build)
    units = {
        Path(unit["file"]).resolve(): version + unit["command"]
        for unit in json.loads((build / "compile_commands.json").read_text())
        if build not in Path(unit["file"]).parents
    }
    if unbuilt := units.keys() - inputs.keys():
        print(f"Run tools/test first: {min(unbuilt)} is not built", file=sys.stderr)
        return 2
    longest_first = sorted(units, key=lambda source: len(inputs[source]), reverse=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        passed = list(pool.map(lambda s: check(build, s, units[s], inputs[s]), longest_first))
    print(f"clang-tidy: {sum(passed)} of {len(passed)} files are clean")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
