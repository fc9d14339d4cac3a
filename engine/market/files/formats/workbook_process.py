"""A script: a workbook's bytes on standard input, and a line of JSON for each sheet on standard output."""

import io
import json
import sys
import unicodedata

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_MOST_MEMORY = 3 * 2**30


def _text(cell: object) -> str:
    """Whole numbers lose their ".0", since they may be tickers or dates."""
    return str(cell).removesuffix(".0") if isinstance(cell, float) else unicodedata.normalize("NFC", str(cell))


def _write_sheets(content: bytes, most_cells: int) -> None:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    count = 0
    for about in sorted(sheets, key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible):
        sheet = workbook.get_sheet_by_name(about.name)
        count += sheet.height * sheet.width
        if count > most_cells:
            print(json.dumps({"count": count}))
            return
        if sheet.start is not None:
            cells = [cell for row in sheet.to_python() for cell in row]
            shape = {"count": count, "top": sheet.start[0], "height": sheet.height, "width": sheet.width}
            typed = "".join("1" if type(cell) in (int, float) else "0" for cell in cells)
            print(json.dumps({**shape, "name": about.name, "cells": list(map(_text, cells)), "typed": typed}))


if __name__ == "__main__":
    if sys.platform == "linux":
        import resource

        for limit, most in [(resource.RLIMIT_AS, _MOST_MEMORY), (resource.RLIMIT_CORE, 0)]:
            hard = resource.getrlimit(limit)[1]
            resource.setrlimit(limit, (most if hard == resource.RLIM_INFINITY else min(most, hard), hard))
    _write_sheets(sys.stdin.buffer.read(), int(sys.argv[1]))
