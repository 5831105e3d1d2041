"""Tables, saved in many ways, give the numbers that were put in."""

import numpy as np
import pytest

from ftquad_ros.errors import InputError
from ftquad_ros.tables.table import Table

CLEAN = "time,x,y\n0,1.5,-2\n0.5,1234.25,3e-2\n1,0,7\n"
VALUES = [[0, 1.5, -2], [0.5, 1234.25, 0.03], [1, 0, 7]]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN,
    "mark": "\ufeff" + CLEAN,
    "utf-16": CLEAN.encode("utf-16"),
    "code page": ("Flug über München\n" + GERMAN).encode("cp1252"),
    "decimal commas": GERMAN,
    "thousands": GERMAN.replace("1234", "1.234"),
    "quoted commas": '"' + GERMAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "tabs": CLEAN.replace(",", "\t"),
    "blanks": "# " + CLEAN.replace(",", "   "),
    "spaces": CLEAN.replace(",", " , "),
    "capitals and units": CLEAN.replace("time,x,y", "Time (s),X [m],Y"),
    "row of units": CLEAN.replace("y\n", "y\ns,m,m\n"),
    "title": "Flight 3, by night, indoors\nrate,100\norigin,0,0\n\n# a, b, c\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "comments": CLEAN.replace("-2\n", "-2 # start\n# 1,2,3\n"),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "windows": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "minus sign": CLEAN.replace("-2\n", "\u22122\n"),
    "fenced": f"```csv\n{CLEAN}```\n",
    "joined": CLEAN.replace("\n1,", "\ntime,x,y\n1,"),
}


@pytest.fixture
def table(tmp_path):
    def saved(content, max_bytes=10**8):
        path = tmp_path / "a.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Table(path, max_bytes)

    return saved


@pytest.mark.parametrize("way", SAVED)
def test_each_way_of_saving_gives_the_same_table(table, way):
    read = table(SAVED[way])
    assert read.names == ("time", "x", "y")
    assert read.read([0, 1, 2]).values.tolist() == VALUES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "a.csv: the file is empty"),
        ("time,x,y\n", "a.csv: no rows of numbers"),
        (b"PK\3\4....", "save it as CSV"),
        (CLEAN.replace("1.5,-2", "one,two"), "a.csv:2: x is one, expected a number"),
        (CLEAN.replace("1234.25", ""), "a.csv:3: x is empty"),
        (CLEAN.replace("1234.25", "nan"), "a.csv:3: x is nan"),
        (CLEAN.replace("1234.25", "1e999"), "a.csv:3: x is 1e999"),
        (CLEAN.replace("1234.25", "1234,25"), "a.csv:3: 4 cells, expected 3; with decimal commas"),
        (CLEAN.replace(".", ",").replace("-2\n", "-2,5\n") + "2,5,1,5,3\n", "cells, expected 3"),
        (GERMAN.replace("1234,25", "1.234"), "a.csv:3: x is 1.234, but line 2 has a decimal comma"),
        (CLEAN.replace("\n0,", "\n#DIV/0!,"), "a.csv:2: time is #DIV/0!"),
        (CLEAN.replace("\n0.5,", "\n#N/A,"), "a.csv:3: time is #N/A"),
        (CLEAN[:-3], "a.csv:4: y is empty"),
    ],
)
def test_what_is_wrong_gets_its_line_and_cause(table, content, message):
    with pytest.raises(InputError, match=message):
        table(content).read([0, 1, 2])


def test_the_limit_on_size_is_the_callers(table):
    with pytest.raises(InputError, match="limit of 10 bytes"):
        table(CLEAN, 10)


def test_columns_are_found_by_name_and_the_others_may_hold_words(table):
    read = table("mode,T [ms],x,x\nhover,1,2,3\nland,4,5,6\n")
    assert (read.column("time", "t"), read.column("y"), read.units[1]) == (1, None, "ms")
    assert read.read([3, 1]).values.tolist() == [[3, 1], [6, 4]]
    with pytest.raises(InputError, match="1: two columns are named x"):
        read.column("x")


@pytest.mark.parametrize("delimiter", ",; ")
def test_a_long_log_with_gaps_and_a_cut_end(table, delimiter):
    values = np.random.default_rng(0).normal(size=(20_000, 4))
    if delimiter != " ":
        values[::7, 1:3] = values[5::11, 3] = np.nan
    lines = [delimiter.join(map(repr, row)).replace("nan", "") for row in values.tolist()]
    lines.insert(15_000, "")
    text = "\n".join([delimiter.join("abcd"), *lines, f"0.5{delimiter}0."])
    rows = table(text.replace(".", ",") if delimiter == ";" else text).read(range(4), gaps=True)
    np.testing.assert_array_equal(rows.values, values)
    assert rows.lines[[0, 14_999, 15_000]].tolist() == [2, 15_001, 15_003]
