"""From bytes to text, from a line to its cells, and from a cell to a number or a name."""

import codecs
import csv
import re

BLANKS = None  # as a delimiter: any run of white space
DELIMITERS = ("\t", ";", ",", "|", BLANKS)
COMMENTS = ("#", "%", "//", "```")  # a fence is left of a block that was copied from a page
# What a spreadsheet leaves of a formula that failed, in any language, and of too narrow a cell.
FAILED = re.compile(
    r"#(N/A|NV|[A-Z/0]{3,10}[!?])(?=$|[\t;,|\"]|\s+[-\d]|\s*$)|#{3,}(?=[\t;,|]-?\d)"
)

_TIDY = str.maketrans(
    dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\ufeff\u200b\0\x1a", "")
    | {"\u2212": "-"}
)
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\d*([.,])\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?\d{1,3}([,.' ])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*[^()\[\]\d][^()\[\]]*)[)\]]")


def encoding_of(start: bytes) -> str:
    """The encoding that a text's first bytes show, and otherwise UTF-8."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in start[:2]:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return "utf-8"


def cells_of(line: str, delimiter: str | None) -> list[str]:
    """Trimmed, and without the empty cells at the end."""
    line = line.translate(_TIDY).rstrip()
    if delimiter is BLANKS:
        cells = line.split()
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    cells = [cell.strip().strip("\"'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_comment(line: str) -> bool:
    line = line.lstrip('\ufeff \t"')
    return line.startswith(COMMENTS) and not FAILED.match(line)


def number_of(cell: str) -> tuple[float, str] | None:
    """The value, and the decimal mark if the cell shows one. A lone comma is a decimal comma."""
    if match := _PLAIN.fullmatch(cell):
        return float(cell.replace(",", ".")), match[1] or "." * ("." in cell)
    if match := _GROUPED.fullmatch(cell):
        return float(cell.replace(match[1], "").replace(",", ".")), match[2] or ""
    return None


def name_of(cell: str) -> tuple[str, str]:
    """A heading's name and unit, in lower case: `Pos X [m]` gives `pos_x` and `m`."""
    text = cell.lower().lstrip("#%/ ")
    name, unit = match.groups() if (match := _UNIT.fullmatch(text)) else (text, "")
    return re.sub(r"[\s_-]+", "_", name), unit.strip()
