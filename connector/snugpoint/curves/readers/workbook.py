"""Excel workbooks. Each sheet that has a table of angle and torque gives its curves."""

import dataclasses
import io
import re
from collections.abc import Iterator

from snugpoint.curves.readers.archives import has_member, unpacked
from snugpoint.curves.readers.blocks import NoTable, Row
from snugpoint.curves.readers.limits import MOST_CELLS, refuse_over
from snugpoint.curves.readers.numbers import shown
from snugpoint.curves.readers.problems import Problems
from snugpoint.curves.readers.reader import FileCurve, ReadOptions
from snugpoint.curves.readers.table import Table, table_curves
from snugpoint.errors import CurveFileError

_COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
_OTHER_KINDS = (b"xl/workbook.bin", b"opendocument.spreadsheet")
_FILLED_CELL = re.compile(rb"""[<:]c\s[^<>]{0,200}?\br\s*=\s*["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]{0,200}(?<!/)>""")


def recognises(content: bytes) -> bool:
    return content.startswith(_COMPOUND_FILE) or has_member(content, b"xl/workbook.", b"xl/worksheets/", *_OTHER_KINDS)


def read(content: bytes, options: ReadOptions) -> Iterator[FileCurve]:
    problems, found = Problems(), False
    unrecognised: list[str] = []
    for name, rows in sheets(content, options.sheet):
        try:
            for each in table_curves(Table(rows), options):
                found = True
                yield dataclasses.replace(each, label=", ".join(filter(None, [name, each.label])))
        except NoTable as error:
            unrecognised.append(f"sheet {shown(name)}: {error}")
        except CurveFileError as error:
            problems.add(f"sheet {shown(name)}: {error}")
    if not found and not problems:
        problems.add(*unrecognised)
    problems.raise_if_any("; --sheet reads one sheet alone" if found else "")


def _refuse_huge(content: bytes) -> None:
    """calamine sets aside memory for a sheet's whole rectangle, so one far cell in a small file can cost gigabytes."""
    cells = 0
    for _, part in unpacked(content):
        if b"sheetData" not in part:
            continue
        refuse_over(MOST_CELLS, cells + part.count(b"c>"), "cells")
        letters, height = {b"A"}, 0
        for place in _FILLED_CELL.finditer(part):
            letters.add(place[1])
            height = max(height, int(place[2]))
        cells += height * max(map(_column_number, letters))
        refuse_over(MOST_CELLS, cells, "cells from A1 to the last one that is filled")


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def sheets(content: bytes, wanted: str | None) -> list[tuple[str, list[Row]]]:
    """The name and the rows of the wanted sheet, or of all."""
    if content.startswith(_COMPOUND_FILE) or has_member(content, *_OTHER_KINDS):
        raise CurveFileError("an xls, xlsb, ods or password-protected file; save it as xlsx or CSV, with no password")
    _refuse_huge(content)
    return _sheets(content, wanted)


def _sheets(content: bytes, wanted: str | None) -> list[tuple[str, list[Row]]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        found: list[tuple[str, list[Row]]] = []
        cells = 0
        for name in names:
            if wanted is None or name.casefold() == wanted.casefold():
                sheet = workbook.get_sheet_by_name(name)
                cells += (sheet.total_height + 1) * (sheet.total_width + 1)
                refuse_over(MOST_CELLS, cells, "cells")
                found.append((name, [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]))
    except (CurveFileError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        raise CurveFileError(f"a damaged workbook ({error}); save it again") from None
    if wanted is not None and not found:
        raise CurveFileError(f"no sheet {shown(wanted)} among {', '.join(map(shown, names[:20]))}")
    return found


def _text(value: object) -> str:
    """A true number is written with no decimal mark, so that it sits beside numbers stored as text with either."""
    if not isinstance(value, float):
        return str(value)
    digits, _, exponent = repr(value).partition("e")
    whole, _, fraction = digits.partition(".")
    fraction = fraction.rstrip("0")
    power = int(exponent or 0) - len(fraction)
    return f"{whole}{fraction}e{power}" if power else whole + fraction
