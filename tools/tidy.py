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

ROOT = Path(__file__).resolve().parent.parent
TIDY = "clang-tidy-19"
SETTINGS = ROOT / ".clang-tidy"
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "dewline" / "tidy"
BATCH = 10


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
            found[files[0].resolve()] = [file for file in files if "cmake_pch" not in file.name]
    return found


def flags_of(command: str) -> tuple[str, ...]:
    """Without the compiler, the files and GCC's precompiled header."""
    words = shlex.split(command)[1:]
    dropped = {
        i + j for i, word in enumerate(words) if word in ("-o", "-c", "-include") for j in (0, 1)
    }
    return tuple(
        word for i, word in enumerate(words) if i not in dropped and word != "-Winvalid-pch"
    )


@functools.cache
def private_names(source: Path) -> set[str]:
    """Roughly, what its unnamed namespaces declare. A miss only costs time."""
    blocks = re.findall(r"^namespace \{$(.*?)^\}  // namespace$", source.read_text(), re.M | re.S)
    declared = re.findall(r"^\w[^(={;\n]*?(\w+)(?: final)? ?(?:[(={;]|: )", "".join(blocks), re.M)
    return set(declared) - {"TEST", "TEST_P", "TEST_F", "RC_GTEST_PROP"}


@functools.cache
def free_names(source: Path) -> set[str]:
    return set(re.findall(r"(?<![\w.>])\w+", re.sub(r'//.*|"[^"\n]*"', "", source.read_text())))


def batches(units: list[Unit]) -> list[list[Unit]]:
    """Groups in which no file's private names could be taken for another's."""

    def apart(a: Unit, b: Unit) -> bool:
        return not private_names(a.source) & free_names(b.source)

    groups: list[list[Unit]] = []
    for unit in sorted(units, key=lambda unit: unit.headers, reverse=True):
        for group in groups:
            if len(group) < BATCH and all(o.flags == unit.flags and apart(o, unit) for o in group):
                group.append(unit)
                break
        else:
            groups.append([unit])
    return groups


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
        source = Path(entry["file"]).resolve()
        if build in source.parents:
            continue
        if source not in inputs:
            print(f"Run tools/test first: {source} is not built", file=sys.stderr)
            return 2
        flags = flags_of(entry["command"])
        contents = "".join(content_hash(path) for path in [*inputs[source], SETTINGS])
        key = (version + " ".join(flags)).replace(str(ROOT), "") + contents
        receipt = CACHE / hashlib.sha256(key.encode()).hexdigest()
        units.append(Unit(source, flags, receipt, len(inputs[source])))
    due = [unit for unit in units if not unit.receipt.exists()]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        failed = len(due) - sum(pool.map(check, batches(due)))
    print(f"clang-tidy: {len(units) - failed} of {len(units)} files are clean")
    return 0 if failed == 0 else 1


if __name__ == "__main__":
    sys.exit(main())
