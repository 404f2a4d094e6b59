"""Writing tables that a spreadsheet shows as they are, and never runs."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

# Apostrophes already there get one more, so that reading takes off exactly what writing put on.
_FORMULA = re.compile(r"'*\s*[=+@\uff1d\uff0b\uff0d\uff20-]")
_HARMLESS = re.compile(r"[+-]|[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def neutralised(text: str) -> str:
    """An apostrophe makes a cell text. A plain number stays a number."""
    return "'" + text if _FORMULA.match(text) and not _HARMLESS.fullmatch(text) else text


def restored(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and neutralised(cell[1:]) == cell else cell


def write_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """As TSV, with quotes round a cell that holds a tab, a line break or a quote."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in [columns, *rows]:
        cells = (str(cell).lower() if isinstance(cell, bool) else str(cell) for cell in row)
        writer.writerow(neutralised(re.sub("\r\n?", "\n", cell)) for cell in cells)
    return text.getvalue().encode()
