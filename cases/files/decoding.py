"""From a path to bytes, and from bytes to text."""

import codecs
import os
from pathlib import Path

from ...probability.errors import InputError, warn

MOST_FILE_BYTES = 250_000_000
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949"]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TABLES = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF": "a PDF; export the table as CSV or .xlsx",
}


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    too_large = InputError(f"{path} is over the limit of {MOST_FILE_BYTES // 10**6} MB; split it")
    try:
        if Path(path).stat().st_size > MOST_FILE_BYTES:
            raise too_large
        with Path(path).open("rb") as file:
            data = file.read(MOST_FILE_BYTES + 1)  # A pipe has no size to check beforehand.
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}; check the path") from None
    if len(data) > MOST_FILE_BYTES:
        raise too_large
    for mark, description in _NOT_TABLES.items():
        if data.startswith(mark):
            raise InputError(f"{path} is {description}")
    return data


def decode(name: str, data: bytes, fallback: str | None) -> str:
    """``fallback`` is used only if the bytes are not marked as, or plainly, Unicode."""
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
            raise InputError(f"{name}: {error}; correct --encoding") from None
    from charset_normalizer import from_bytes

    matches = {
        page: from_bytes(data, cp_isolation=[page], threshold=1).best() for page in CODE_PAGES
    }
    plausible = {page: match for page, match in matches.items() if match is not None}
    if not plausible:
        raise InputError(f"{name} is in no encoding that we can tell; name it with --encoding")
    # A few accented letters fit many pages, so an earlier one must be clearly worse to lose.
    tidiest = min(match.chaos for match in plausible.values())
    page = next(page for page, match in plausible.items() if match.chaos <= tidiest + 0.05)
    warn(f"{name} is not UTF-8, and was read as {page}; if names look wrong, give --encoding")
    return str(plausible[page])
