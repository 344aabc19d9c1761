"""Puts source files into batches that can be compiled, or linted, as one unit each.

Most of a file's time goes on the library headers and their templates, which a batch works through
once. CMake runs this as `unity.py PLAN SOURCE...`, and gets a line for each batch.
"""

import functools
import json
import re
import sys
import zlib
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Of source in a batch that is compiled. More would slow the first edit of one of its files.
BUILD_BYTES = 52_000


@functools.cache
def text_of(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""


def declared_in(code: str) -> set[str]:
    """The names at namespace level, which the project's formatting does not indent."""
    code = re.sub(
        r"^(\[\[\w+\]\] |(using )?namespace .*|using [\w:]+;|using Clock = .*steady_clock;)",
        "",
        code,
        flags=re.M,
    )
    names = re.findall(r"^\w[^(={;\n]*?(\w+)(?: final)? ?(?:[(={;]|: )", code, re.M)
    for enumerators in re.findall(r"^enum (?!class)[^{]*\{(.*?)\}", code, re.M | re.S):
        names += re.findall(r"\w+", enumerators)
    return set(names) - {"TEST", "TEST_P", "TEST_F", "RC_GTEST_PROP", "BENCHMARK"}


@functools.cache
def private_names(source: Path) -> set[str]:
    text = text_of(source)
    unnamed = re.findall(r"^namespace \{$(.*?)^\}  // namespace$", text, re.M | re.S)
    return declared_in(
        "".join(unnamed + re.findall(r"^(?:static|constexpr|struct|enum) .*\n", text, re.M))
    )


@functools.cache
def included_names(path: Path) -> set[str]:
    headers = [ROOT / name for name in re.findall(r'^#include "(.*)"', text_of(path), re.M)]
    return set().union(*(declared_in(text_of(each)) | included_names(each) for each in headers))


@functools.cache
def free_names(source: Path) -> set[str]:
    code = re.sub(r'//.*|"[^"\n]*"', "", text_of(source))
    return set(re.findall(r"(?<![\w.>])\w+", code)) | included_names(source)


def batches(sources: Iterable[Path], most_bytes: int) -> list[list[Path]]:
    """In none can a file's private name be taken for something of a file that comes after it."""
    groups: list[list[Path]] = []
    for source in sources:
        for group in groups:
            fits = sum(each.stat().st_size for each in [*group, source]) <= most_bytes
            if fits and not any(private_names(other) & free_names(source) for other in group):
                group.append(source)
                break
        else:
            groups.append([source])
    return groups


def is_slow(source: Path) -> bool:
    """Such a file takes as long as a whole batch, and would hold its neighbours up."""
    return (
        re.search(
            r"#include <(boost/(asio|beast)|CLI/|toml|Eigen)|least_squares.hpp", text_of(source)
        )
        is not None
    )


def main() -> None:
    """The batches are planned once. A file that is added or edited later is compiled alone."""
    plan, *sources = map(Path, sys.argv[1:])
    now = {str(source): zlib.crc32(source.read_bytes()) for source in sources}
    if not plan.exists():
        planned = batches((each for each in sorted(sources) if not is_slow(each)), BUILD_BYTES)
        plan.write_text(json.dumps([{str(s): now[str(s)] for s in group} for group in planned]))
    for group in json.loads(plan.read_text()):
        print("|".join(name for name, then in group.items() if now.get(name) == then))


if __name__ == "__main__":
    main()
