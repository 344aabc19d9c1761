"""Loggers' files, and one table saved in many ways."""

import csv
import io
import zipfile

import openpyxl
import pytest
from harness import DATA, PUBLIC, RIG, dewline, query

LOGGERS = PUBLIC / "loggers"
EXPECTED = (
    list(csv.DictReader((LOGGERS / "expected.csv").read_text().splitlines()))
    if LOGGERS.exists()
    else []
)


@pytest.mark.parametrize("expected", EXPECTED, ids=lambda row: row["file"])
def test_other_labs_logs(expected):
    found = query("inspect", LOGGERS / expected["file"])
    first = found["channels"][0]
    assert (found["rows"], len(found["channels"])) == (
        int(expected["rows"]),
        int(expected["channels"]),
    )
    assert (first["name"], first["count"]) == (
        expected["first_channel"],
        int(expected["first_n_valid"]),
    )
    assert first["first"] == pytest.approx(float(expected["first_value"]))
    assert first["mean"] == pytest.approx(float(expected["first_mean"]))
    assert sum(found["rows"] - c["count"] for c in found["channels"]) == int(
        expected["invalid_cells"]
    )


@pytest.mark.parametrize("path", sorted((DATA / "logs").iterdir()), ids=lambda path: path.name)
def test_one_log_in_the_styles_of_several_loggers(path):
    found = query("inspect", path)
    wall, flow = found["channels"]
    assert (found["rows"], found["duration"]) == (4, pytest.approx(6))
    assert (wall["count"], wall["first"], wall["mean"]) == (4, 20.5, pytest.approx(21.25))
    assert (flow["count"], flow["mean"]) == (3, pytest.approx(2.5))


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([float(c) if c[:1].isdigit() else c or None for c in row])
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def savings(path):
    """The table's bytes, as people might have saved it."""
    heads, *rows = csv.reader(path.read_text().splitlines())
    split = [(*head.rstrip("]").split(" ["), "")[:2] for head in heads]
    names, units = zip(*split, strict=True)

    def text(table, separator=",", mark=".", end="\r\n"):
        return "".join(separator.join(c.replace(".", mark) for c in row) + end for row in table)

    typeset = [h.replace("m2", "m²").replace("[C]", "[°C]") for h in heads]
    round_brackets = [h.replace("[", "(").replace("]", ")").replace("m2s", "m^2-s") for h in heads]
    yield "bom.csv", text([heads, *rows]).encode("utf-8-sig")
    yield "unicode.txt", text([typeset, *rows], "\t").encode("utf-16")
    yield "german.csv", text([["Meßreihe März"], [], typeset, *rows], ";", ",").encode("cp1252")
    yield "japanese.csv", text([["凝縮試験の条件と測定した結果"], heads, *rows]).encode("shift_jis")
    yield "mac.csv", text([round_brackets, *rows, [""] * len(heads)], end="\r").encode()
    yield "units.txt", text([[n.upper() for n in names], units, [], *rows], "|").encode()
    yield "book.xlsx", workbook([["Week three"], [], typeset, *rows])


def test_a_matrix_and_readings_give_the_same_however_they_were_saved(tmp_path):
    for command, path in (
        (("check", RIG, "--matrix"), RIG.with_name("acrc-matrix.csv")),
        (("reduce", RIG), DATA / "tube-readings.csv"),
    ):
        expected = query(*command, path)
        for name, saved in savings(path):
            (tmp_path / name).write_bytes(saved)
            assert query(*command, tmp_path / name) == expected, name


def test_a_rig_file_from_windows_is_the_same_rig(tmp_path):
    for encoding in ("utf-16", "utf-8-sig"):
        (tmp_path / "rig.toml").write_text(RIG.read_text(), encoding, newline="\r\n")
        assert query("check", tmp_path / "rig.toml") == query("check", RIG)


def test_what_is_ambiguous_names_the_option_that_settles_it(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("When,T\n" + "".join(f"6/03/2023 10:00:0{s},20.{s}\n" for s in range(5)))
    assert "--dates" in dewline("inspect", log).stderr
    assert query("inspect", log)["start"] is None
    assert query("inspect", log, "--dates", "dmy")["start"].startswith("2023-03-06")
    assert query("inspect", log, "--dates", "mdy")["start"].startswith("2023-06-03")

    log.write_text("Time,T\n46095.375,20.5\n46095.3757,20.6\n46095.3764,20.7\n")
    assert "--unit Time=days" in dewline("inspect", log, status=2).stderr
    assert query("inspect", log, "--unit", "Time=days")["start"] == "2026-03-14T09:00:00Z"
    log.write_text("t,T\n0,20.5\n1,\uff12\uff11\n2,20.7\n")
    assert "is not a number" in dewline("inspect", log, status=2).stderr

    log.write_text("G,x_avg\n300,50\n")
    assert "--unit x_avg=%" in dewline("check", RIG, "--matrix", log, status=1).stdout
    assert query("check", RIG, "--matrix", log, "--unit", "x_avg=%")["unreachable"] == 0


def test_damaged_and_endless_files_are_refused_by_name(tmp_path):
    book = workbook([["G"], ["300"]])
    for content in (b"", b"no table here\n", book[: len(book) // 2], b"1," * 4_000_000):
        (tmp_path / "bad.csv").write_bytes(content)
        assert "bad.csv" in dewline("inspect", tmp_path / "bad.csv", status=2).stderr


def test_a_workbook_may_choose_its_prefixes_and_escape_its_text(tmp_path):
    runs = '<r><t>T</t></r><r><t xml:space="preserve"> </t></r><r><t>wall_x000D_[C]</t></r>'
    headings = "".join(
        f'<c t="inlineStr"><is>{text}</is></c>' for text in ("<t>time [s]</t>", runs)
    )
    rows = "".join(f"<row><c><v>{t}</v></c><c><v>30</v></c></row>" for t in range(3))
    with zipfile.ZipFile(tmp_path / "log.xlsx", "w") as book:
        sheets = '<sheets><sheet name="A" sheetId="1" rel:id="one"/></sheets>'
        book.writestr("xl/workbook.xml", f'<workbook xmlns:rel="urn:any">{sheets}</workbook>')
        link = '<Relationship Id="one" Target="a.xml"/>'
        book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{link}</Relationships>")
        data = f"<sheetData><row>{headings}</row>{rows}</sheetData>"
        book.writestr("xl/a.xml", f"<worksheet>{data}</worksheet>")
    (channel,) = query("inspect", tmp_path / "log.xlsx")["channels"]
    assert (channel["name"], channel["unit"], channel["count"]) == ("T wall [C]", "C", 3)
