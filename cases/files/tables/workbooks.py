"""Workbooks as plain rows of text: .xlsx, .xlsb, .xls and .ods."""

import io
import re
import zipfile

from python_calamine import CalamineWorkbook

from ....probability.common.errors import InputError
from .cells import UNSAVED
from .decoding import ZIP
from .grids import Grid, filled_rows, require_cells

MAX_UNPACKED_BYTES = 500_000_000
SIGNATURES = (ZIP, b"\xd0\xcf\x11\xe0")
_UNCOMPUTED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def workbook_grids(name: str, data: bytes) -> list[Grid]:
    try:
        book = CalamineWorkbook.from_filelike(
            _checked(name, data) if data.startswith(ZIP) else io.BytesIO(data)
        )
        grids, cells = [], 0
        for sheet in map(book.get_sheet_by_name, book.sheet_names):
            require_cells(name, cells := cells + (sheet.total_height + 1) * (sheet.total_width + 1))
            rows = enumerate(sheet.to_python(skip_empty_area=False), 1)
            grids.append(Grid(filled_rows(rows), sheet.name))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything.
        raise InputError(
            f"{name} is a damaged workbook, or has a password ({error}); save it again without one"
        ) from None
    return grids


def _checked(name: str, data: bytes) -> io.BytesIO:
    """The workbook, guarded against what calamine would take for blank or run out of memory on."""
    archive, mended = zipfile.ZipFile(io.BytesIO(data)), {}
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to over the limit of {MAX_UNPACKED_BYTES // 10**6} MB; "
            "save the sheet that you need by itself"
        )
    for part in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]*\.xml", part):
            _require_room(name, content := archive.read(part))
            if (spelt := _faults_as_text(content)) != content:
                mended[part] = spelt
    if not mended:
        return io.BytesIO(data)
    with zipfile.ZipFile(whole := io.BytesIO(), "w") as copy:
        for part in archive.namelist():
            copy.writestr(part, mended.get(part) or archive.read(part))
    return io.BytesIO(whole.getvalue())


def _faults_as_text(content: bytes) -> bytes:
    """As text, #DIV/0! or a formula with no value is refused only where its cell is needed."""
    if b"<f" in content:
        content = _UNCOMPUTED.sub(rf'<c r="\1" t="str"><v>{UNSAVED}\1</v></c>'.encode(), content)
    return content.replace(b' t="e"', b' t="str"')


def _require_room(name: str, content: bytes) -> None:
    # Calamine holds the whole rectangle of a sheet's filled cells, however few they are.
    if wide := set(re.findall(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>', content)):
        width = max(sum(26**i * (c - 64) for i, c in enumerate(column[::-1])) for column in wide)
        require_cells(name, width * max(map(int, re.findall(rb'<c r="\D+(\d+)"[^>/]*>', content))))
