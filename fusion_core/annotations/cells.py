"""Text in a table's cells, written so that a spreadsheet does not run it as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from fusion_core.annotations.numerals import is_number

_FORMULA = re.compile(r"'*[\s=+\-@\uff1d\uff0b\uff0d\uff20]")
_QUOTED = re.compile(r' *"((?:[^"]|"")*+)" *')
_BREAKS = re.compile(r"\r\n|[\t\n\r\v\f\x1c-\x1e\x85\u2028\u2029]")


def guarded(text: str) -> str:
    """``text``, behind an apostrophe if it could be taken for a formula or be trimmed."""
    return f"'{text}" if _needs_guard(text) else text


def unguarded(cell: str) -> str:
    """The text that `guarded` was given. Any other cell is trimmed."""
    cell = cell.lstrip()
    return cell[1:] if cell.startswith("'") and _needs_guard(cell[1:]) else cell.rstrip()


def tabbed_cells(line: str) -> list[str]:
    """The cells of a line with tabs between them."""
    # Raven quotes nothing, so a lone quotation mark is text. A spreadsheet quotes whole cells.
    return [
        found[1].replace('""', '"') if '"' in cell and (found := _QUOTED.fullmatch(cell)) else cell
        for cell in line.split("\t")
    ]


def one_line(text: str) -> str:
    """``text`` with spaces for its tabs and line breaks."""
    return _BREAKS.sub(" ", text)


def kept_cell(text: str) -> str:
    """The cell of an extra column. A negative number stays a number."""
    return text if not _needs_guard(text) or is_number(text) else f"'{text}"


def csv_bytes(rows: Iterable[Sequence[str]], delimiter: str = ",") -> bytes:
    """Rows as CSV in UTF-8, with the byte-order mark that Excel needs for more than ASCII."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig", "replace")


def tabbed_bytes(rows: Iterable[Sequence[str]]) -> bytes:
    """Rows in UTF-8 as `tabbed_cells` reads them, each on one line."""
    lines = ("\t".join(map(_tabbed_cell, row)) + "\n" for row in rows)
    return "".join(lines).encode(errors="replace")


def _tabbed_cell(text: str) -> str:
    # Spreadsheets take a quotation mark at the start, and only there, to open a quoted cell.
    text = text if text.isprintable() else one_line(text)
    return '"' + text.replace('"', '""') + '"' if text.lstrip().startswith('"') else text


def _needs_guard(text: str) -> bool:
    return bool(_FORMULA.match(text)) or text[-1:].isspace()
