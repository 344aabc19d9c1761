"""Runs clang-tidy on every translation unit of a build.

Most of its time goes on the library headers, so files with the same flags are checked together, as
one unit. A file is skipped if it has passed before with the same flags, settings and contents.
"""

import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from unity import batches

ROOT = Path(__file__).resolve().parent.parent
TIDY = "clang-tidy-19"
SETTINGS = ROOT / ".clang-tidy"
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "dewline" / "tidy"
LINT_BYTES = 300_000
SOURCES = (".cpp", ".cxx")


@dataclass(frozen=True)
class Unit:
    source: Path
    flags: tuple[str, ...]
    receipt: Path
    headers: int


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
            found[files[0].resolve()] = [file for file in files if file.suffix not in SOURCES]
    return found


def flags_of(command: str) -> tuple[str, ...]:
    """Without the compiler, the files, and what only GCC knows."""
    words = shlex.split(command)[1:]
    dropped = {i + j for i, word in enumerate(words) if word in ("-o", "-c") for j in (0, 1)}
    return tuple(
        w
        for i, w in enumerate(words)
        if i not in dropped and not re.search("subobject|^--param", w)
    )


def sources_of(unit: Path, build: Path) -> list[Path]:
    """The file itself, or those in it if it is one of the build's batches."""
    batched = unit.name.startswith("unity_") and build in unit.parents
    found = re.findall(r'#include "(.*)"', unit.read_text()) if batched else [unit]
    return [path for name in found if build not in (path := Path(name).resolve()).parents]


def groups_of(units: list[Unit]) -> list[list[Unit]]:
    """The largest first, so that the cores finish together."""
    alike: dict[tuple[str, ...], dict[Path, Unit]] = {}
    for unit in sorted(units, key=lambda unit: unit.headers, reverse=True):
        alike.setdefault(unit.flags, {})[unit.source] = unit
    groups = [
        [same[source] for source in batch]
        for same in alike.values()
        for batch in batches(same, LINT_BYTES)
    ]
    return sorted(groups, key=lambda group: len(group) * group[0].headers, reverse=True)


def check(group: list[Unit]) -> int:
    """Returns how many of the files are clean."""
    # The analyzer looks into included sources only from a file with this name.
    with tempfile.NamedTemporaryFile("w", prefix="UnifiedSource", suffix=".cpp") as unified:
        unified.write("".join(f'#include "{unit.source}"\n' for unit in group))
        unified.flush()
        source = unified.name if len(group) > 1 else str(group[0].source)
        command = [TIDY, "--quiet", f"--config-file={SETTINGS}", source, "--", *group[0].flags]
        result = subprocess.run(command, check=False, capture_output=True, text=True)
    if result.returncode == 0:
        for unit in group:
            unit.receipt.touch()
        return len(group)
    if len(group) > 1 and "clang-diagnostic-" in result.stdout:  # Perhaps two of them clash.
        return check(group[::2]) + check(group[1::2])
    print(result.stdout or result.stderr, flush=True)
    faulted = set(map(Path, re.findall(r"^(/\S+):\d+:\d+: error", result.stdout, re.M)))
    # A fault in a header may be any of theirs.
    own = faulted and faulted <= {unit.source for unit in group}
    clean = [unit for unit in group if own and unit.source not in faulted]
    for unit in clean:
        unit.receipt.touch()
    return len(clean)


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    CACHE.mkdir(parents=True, exist_ok=True)
    version = output_of(TIDY, "--version").splitlines()[0]
    inputs = dependencies(build)
    units = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        compiled = Path(entry["file"]).resolve()
        flags = flags_of(entry["command"])
        for source in sources_of(compiled, build):
            if compiled not in inputs:
                print(f"Run tools/test first: {source} is not built", file=sys.stderr)
                return 2
            contents = "".join(map(content_hash, [source, *inputs[compiled], SETTINGS]))
            key = (version + " ".join(flags)).replace(str(ROOT), "") + contents
            receipt = CACHE / hashlib.sha256(key.encode()).hexdigest()
            units.append(Unit(source, flags, receipt, len(inputs[compiled])))
    due = [unit for unit in units if not unit.receipt.exists()]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        failed = len(due) - sum(pool.map(check, groups_of(due)))
    print(f"clang-tidy: {len(units) - failed} of {len(units)} files are clean")
    return 0 if failed == 0 else 1


if __name__ == "__main__":
    sys.exit(main())
