"""TDMS files, against npTDMS's reading of the same bytes."""

import struct

import numpy as np
import pytest
from harness import dewline, query
from nptdms import ChannelObject, TdmsFile, TdmsWriter

OBJECTS, NEW_LIST, VALUES, INTERLEAVED, BIG_ENDIAN, CARD = 2, 4, 8, 32, 64, 128


def agree(path, group="Log", *options):
    found = query("inspect", path, *options)
    theirs = TdmsFile.read(path)[group]
    assert found["channels"]
    for channel in found["channels"]:
        values = theirs[channel["name"]][:].astype(float)
        expected = [len(values), values[0], values.mean(), values.min(), values.max()]
        assert [channel[key] for key in ("count", "first", "mean", "min", "max")] == pytest.approx(
            expected, rel=1e-9, abs=1e-9
        )
    return found


def segment(contents, objects, values, order="<"):
    """By NI's description of the format. An object is its name, its index and its properties."""

    def text(string):
        return struct.pack(order + "I", len(string)) + string.encode()

    def one(value):
        if isinstance(value, str):
            return struct.pack(order + "I", 0x20) + text(value)
        return (
            struct.pack(order + "Id", 10, value)
            if isinstance(value, float)
            else struct.pack(order + "II", 7, value)
        )

    described = struct.pack(order + "I", len(objects)) if contents & OBJECTS else b""
    for name, index, properties in objects:
        described += text(f"/'Log'/'{name}'") + index + struct.pack(order + "I", len(properties))
        described += b"".join(text(key) + one(value) for key, value in properties.items())
    lengths = struct.pack(order + "IQQ", 4713, len(described) + len(values), len(described))
    contents |= BIG_ENDIAN if order == ">" else 0
    return b"TDSm" + struct.pack("<I", contents) + lengths + described + values


def test_every_type_in_many_segments(tmp_path):
    chance = np.random.default_rng(5)
    types = ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f4", "f8"]
    timing = {"wf_increment": 0.5, "wf_start_time": np.datetime64("2024-05-17T09:00:00")}
    with TdmsWriter(tmp_path / "a.tdms") as writer:
        for size in (1, 3000, 7, 1, 500):
            writer.write_segment(
                [
                    ChannelObject(
                        "Log",
                        f"it's {kind}",
                        chance.uniform(0 if kind[0] == "u" else -90, 90, size).astype(kind),
                        {**timing, "unit_string": "°C"},
                    )
                    for kind in chance.permutation(types)
                ]
            )
        writer.write_segment([ChannelObject("Log", "slow", [1.0, 2.0], {"wf_increment": 60.0})])
        writer.write_segment([ChannelObject("Setup", "gain", [4.0])])
    found = agree(tmp_path / "a.tdms")
    assert (len(found["channels"]), found["duration"]) == (10, 1754)
    assert (found["start"], found["channels"][0]["unit"]) == ("2024-05-17T09:00:00Z", "°C")
    assert '"Setup"' in found["notes"][0]
    assert '"Log/slow"' in found["notes"][1]
    assert agree(tmp_path / "a.tdms", "Log", "--sheet", "Log/slow")["duration"] == 60
    assert agree(tmp_path / "a.tdms", "Setup", "--sheet", "setup")["rows"] == 1


def test_the_time_may_be_a_channel_of_moments_or_of_text(tmp_path):
    moments = np.datetime64("2024-05-17T09:00:00", "us") + np.arange(4) * np.timedelta64(1500, "ms")
    for times in (moments, [str(each) for each in moments]):
        with TdmsWriter(tmp_path / "a.tdms") as writer:
            for part in (slice(0, 3), slice(3, 4)):
                values = np.arange(4.0)[part]
                writer.write_segment(
                    [ChannelObject("Log", "When", times[part]), ChannelObject("Log", "p", values)]
                )
        found = agree(tmp_path / "a.tdms")
        assert (found["start"], found["duration"]) == ("2024-05-17T09:00:00Z", 4.5)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("layout", [0, INTERLEAVED])
def test_segments_that_lean_on_earlier_ones_and_a_file_cut_short(tmp_path, order, layout):
    def values(count):
        return (np.arange(count) ** 2).astype(order + "i4").tobytes()

    index = struct.pack(order + "IIIQ", 20, 3, 1, 3)
    both = [("a", index, {}), ("b", index, {})]
    whole = b"".join(
        segment(contents | VALUES | layout, objects, values(count), order)
        for contents, objects, count in [
            (OBJECTS | NEW_LIST, both, 12),
            (0, [], 6),
            (OBJECTS, [("a", b"\xff" * 4, {})], 3),
            (OBJECTS, [("a", bytes(4), {})], 12),
        ]
    )
    for cut in (0, 6, 30):
        (tmp_path / "a.tdms").write_bytes(whole[: len(whole) - cut])
        assert any("cut short" in note for note in agree(tmp_path / "a.tdms")["notes"]) == (cut > 0)


def test_a_cards_own_numbers_are_scaled_and_an_unknown_scale_is_left_out(tmp_path):
    def channel(name, offset, kind, **more):
        index = struct.pack("<IIIQI5III", 0x1269, 2**32 - 1, 1, 4, 1, 3, 0, offset, 0, 0, 1, 6)
        scale = {f"NI_Scale[1]_{kind}_{key}": value for key, value in more.items()}
        scale[f"NI_Scale[1]_{kind}_Input_Source"] = 0
        return name, index, {"NI_Number_Of_Scales": 2, "NI_Scale[1]_Scale_Type": kind, **scale}

    terms = {f"Coefficients[{i}]": value for i, value in enumerate([1.0, 0.5, 0.25, 0.01])}
    objects = [
        channel("line", 0, "Linear", Slope=0.01, Y_Intercept=-2.0),
        channel("curve", 2, "Polynomial", **terms),
        channel("other", 4, "Table"),
    ]
    counts = np.arange(-12, 12, dtype="<i2").tobytes()
    (tmp_path / "a.tdms").write_bytes(segment(OBJECTS | NEW_LIST | VALUES | CARD, objects, counts))
    found = agree(tmp_path / "a.tdms")
    assert (found["rows"], len(found["channels"])) == (8, 2)
    assert 'the scale of "other"' in found["notes"][0]


def test_a_damaged_file_is_refused_at_its_byte(tmp_path):
    def one(count, values=bytes(8)):
        index = struct.pack("<IIIQ", 20, 10, 1, count)
        return segment(OBJECTS | NEW_LIST | VALUES, [("a", index, {})], values)

    for content, cause in (
        (one(1) + b"x" * 40, f"byte {len(one(1))}: it does not start"),
        (one(2**60), "far too large"),
        (one(1).replace(b"TDSm", b"TDSh"), "only an index"),
        (one(1)[:40], "no values"),
    ):
        (tmp_path / "a.tdms").write_bytes(content)
        assert cause in dewline("inspect", tmp_path / "a.tdms", status=2).stderr
