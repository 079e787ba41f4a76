"""What a cell of text holds: a number in any usual spelling, a date, or nothing."""

import math
import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

MISSING = frozenset({"", ".", "-", "--", "–", "—", "na", "n/a", "n/e", "nan", "null", "none"})
#: Stands, with its cell's name, for a formula that no spreadsheet has worked out.
UNSAVED = "unsaved formula in cell "

_CURRENCY = r"[A-Z]{0,2}[$€£¥₹]|EUR|USD|GBP|CHF|AUD|CAD|NOK|SEK|DKK|PLN|CZK|kr\.?|zł"
_DRESSED = re.compile(
    rf"(?P<before>[-+(]?) ?(?:{_CURRENCY})? ?(?P<inside>[-+(]?) ?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?P<exponent>[eE][-+]?\d+)?"
    rf" ?(?:{_CURRENCY})?(?P<after>[-)]?) ?(?:{_CURRENCY})?"
)
_PLAIN_SPELLING = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
# Digits in groups of three or in none, then any decimals.
_FORM = r"(?:(?!0)\d{1,3}(?:[G ']\d{3})+|\d*)(?:[M]\d*)?"
_FORMS = {
    mark: re.compile(_FORM.replace("M", mark).replace("G", group))
    for mark, group in ((".", ","), (",", "."))
}
_DATE = re.compile(
    r"\d{1,4}([-/.]) ?\d{1,2}\1 ?\d{2,4}"
    r"|\d{1,2}[-./ ]+[^\W\d]{3,9}[-./, ]+\d{2,4}"
    r"|[^\W\d]{3,9}\.? \d{1,2},? \d{4}"
)


class DateCell(str):
    """A date that may as well be its midnight, since workbooks and pandas store the two alike."""

    #: That midnight, if the cell was a pandas Timestamp, which at a span's end means no more.
    timestamp = ""


class Readings(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma. None if it cannot be."""

    point: float | None
    comma: float | None

    def given(self, mark: str) -> float | None:
        return self.point if mark == "." else self.comma


def readings(cell: str) -> Readings:
    """Both readings of a cell.

    Examples
    --------
    >>> readings("($1,234.50)"), readings("1.234")
    (Readings(point=-1234.5, comma=None), Readings(point=1.234, comma=1234.0))
    """
    if cell.lower().lstrip("+") in ("inf", "infinity", "∞"):
        return Readings(math.inf, math.inf)
    match = _DRESSED.fullmatch(cell.translate(_PLAIN_SPELLING)) if len(cell) < 80 else None
    signs = "" if match is None else match["before"] + match["inside"] + match["after"]
    if match is None or signs not in ("", "+", "-", "()"):
        return Readings(None, None)

    def value(mark: str) -> float | None:
        if not _FORMS[mark].fullmatch(match["digits"]):
            return None
        digits = re.sub(rf"[^\d{mark}]", "", match["digits"]).replace(",", ".")
        return float(digits + (match["exponent"] or "")) * (1 if signs in ("", "+") else -1)

    return Readings(value("."), value(","))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that the first cell which can be read only one way has."""
    for cell in cells:
        if "." in cell or "," in cell:
            point, comma = readings(cell)
            if (point is None) != (comma is None):
                return "." if comma is None else ","
    return None


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_number(cell: str) -> bool:
    return readings(cell) != (None, None)


def dates_in(text: str) -> list[str]:
    return [found[0] for found in _DATE.finditer(text)]


def has_date(cell: str) -> bool:
    return _DATE.search(cell[:60]) is not None and not is_number(cell)


def is_value(cell: str) -> bool:
    """Whether the cell is data, as a number or a time is, and not a label."""
    if has_date(cell):
        return len(re.findall(r"[^\W\d]", cell)) <= 20 and not re.match(r"[^\d]{12}|\w+:\s", cell)
    return is_number(cell) or re.match(rf"\d{{1,2}}:\d\d|{UNSAVED}", cell) is not None


def spell(value: object) -> str:
    """A spreadsheet's or DataFrame's typed value, as text that can be read only one way."""
    if isinstance(value, str):
        return value if isinstance(value, DateCell) else value.strip()
    if isinstance(value, timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, date):
        text = str(value).removesuffix(" 00:00:00")
        return text if ":" in text else DateCell(text)
    if isinstance(value, float):
        text = "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
        return text + "0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text
    return "" if value is None else str(value).strip()
