"""From a path to bytes, and from bytes to text."""

import codecs
import gzip
import io
import os
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO

from ....probability.common.errors import InputError, some_of, warn

MAX_FILE_BYTES = 250_000_000
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949"]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
ZIP = b"PK\x03\x04"


def file_and_sheet(path: str | os.PathLike[str]) -> tuple[str, str | None]:
    """The two parts of FILE#SHEET. A file whose own name has the sign is taken whole."""
    whole = os.fspath(path)
    with suppress(OSError):  # Reading the file will say what is wrong with its path.
        for end in (len(whole), *(at for at, sign in enumerate(whole) if sign == "#")):
            if Path(whole[:end]).is_file():
                return whole[:end], whole[end + 1 :] or None
    return whole, None


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """A file's content, unpacked if it is a gzip or a zip of one file."""
    path, _ = file_and_sheet(path)
    try:
        _require_size(path, Path(path).stat().st_size)
        with Path(path).open("rb") as file:
            data = _read(path, file)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}; check the path") from None
    try:
        if data.startswith(b"\x1f\x8b"):
            return _read(path, gzip.GzipFile(fileobj=io.BytesIO(data)))
        return _unzipped(path, data) if data.startswith(ZIP) else data
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            f"{path} is a damaged workbook or archive ({error}); save or download it again"
        ) from None


def _unzipped(path: object, data: bytes) -> bytes:
    """A workbook is a zip too, and comes back as it is."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = [name for name in archive.namelist() if not name.startswith((".", "__MACOSX"))]
    names = [name for name in names if not name.endswith("/")]
    if any(name.startswith("xl/") or name == "content.xml" for name in names):
        return data
    if len(names) != 1:
        raise InputError(
            f"{path} holds {some_of(names) or 'no file'}; unpack it, and give one file"
        )
    return _read(path, archive.open(names[0]))


def _read(path: object, file: IO[bytes] | gzip.GzipFile) -> bytes:
    data = file.read(MAX_FILE_BYTES + 1)  # A pipe or an archive has no size to trust.
    _require_size(path, len(data))
    return data


def _require_size(path: object, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_FILE_BYTES // 10**6} MB; split it")


def decode(name: str, data: bytes, fallback: str | None) -> str:
    """``fallback`` is used only if the bytes are not marked as, or plainly, Unicode."""
    if data.startswith(b"%PDF"):
        raise InputError(f"{name} is a PDF; export the table as CSV or .xlsx")
    encoding = next((_MARKS[mark] for mark in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:1000]
    if encoding == "utf-8" and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeError:
        text = _decode_code_page(name, data, fallback) if encoding == "utf-8" else "\0"
    text = text.rstrip("\x1a").replace("\ufeff", "").replace("\u200b", "")
    if "\0" in text:
        raise InputError(f"{name} is not text, or is damaged; save it as CSV or .xlsx")
    return text


def _decode_code_page(name: str, data: bytes, encoding: str | None) -> str:
    if encoding is not None:
        try:
            return data.decode(encoding)
        except (UnicodeError, LookupError) as error:
            raise InputError(f"{name}: {error}; correct `encoding`") from None
    from charset_normalizer import from_bytes

    matches = {
        page: from_bytes(data, cp_isolation=[page], threshold=1).best() for page in CODE_PAGES
    }
    plausible = {page: match for page, match in matches.items() if match is not None}
    if not plausible:
        raise InputError(f"{name} is in no encoding that we can tell; name it with `encoding`")
    # A few accented letters fit many pages, so an earlier one must be clearly worse to lose.
    tidiest = min(match.chaos for match in plausible.values())
    page = next(page for page, match in plausible.items() if match.chaos <= tidiest + 0.05)
    warn(f"{name} is not UTF-8, and was read as {page}; if names look wrong, give `encoding`")
    return str(plausible[page])
