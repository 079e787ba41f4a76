"""Which words in a header's brackets are its unit, and which are a label or a remark."""

import re
from itertools import pairwise

from .notation import PER, Words, is_plainly_unit, is_year
from .quantities import QUANTITIES
from .unit_words import (
    ELECTRIC,
    NEVER_REMARKS,
    QUALIFIERS,
    REMARK_OPENERS,
    THERMAL,
    UNITS_OR_NAMES,
    WORDS,
)

_FIGURE = re.compile(r"\b\d+ \S+( / \S+)?")
_MULTIPLE = re.compile(r"(x ?)?[\d ^]+")
_HEAT_CONTENT = re.compile(r"\d[\d ]* (btu|kcal|[kmg]j|mmbtu|kwh) (/|per) ")


def has_unit(words: Words, field: str) -> bool:
    """Whether these words are a unit of ``field``, and not a label such as "day ahead"."""
    if any(map(is_plainly_unit, words)) or (len(words) > 1 and words[0] in PER):
        return True
    kinds = {WORDS[word].kind for word in words if word in WORDS}
    if QUANTITIES[field].is_timed and kinds & {"time", "period", "unclear"}:
        return True
    # Zones and scenarios go by letters.
    is_letter = len(words) == 1 and len(words[0]) == 1 and words != ("p",)
    if is_letter and field.endswith(("price", "load")):
        return False
    unknown = [w for w in words if not (w in WORDS or w in QUALIFIERS or w in PER)]
    if unknown:
        return all(_could_measure(word, field) for word in unknown)
    return bool(kinds & {"money", "scale", "mass", "energy", "volume", "power"})


def _could_measure(word: str, field: str) -> bool:
    """HP is horsepower beside a capacity. Beside a price or a load, it is a zone or a tariff."""
    quantity = QUANTITIES[field]
    is_of_plant = not quantity.is_money and field != "load"
    return is_of_plant and word in UNITS_OR_NAMES and UNITS_OR_NAMES[word] in quantity.forms


def without_remarks(words: Words, field: str) -> tuple[Words, Words]:
    """The unit in a pair of brackets, and the remarks that a comma or a word like "at" sets off.

    Examples
    --------
    >>> without_remarks(("lmp", ",", "$", "/", "mwh", "at", "houston"), "price")
    (('$', '/', 'mwh'), ('lmp', 'houston'))
    """
    units, remarks = [], list[str]()
    for text in re.split("[,;]", " ".join(words)):
        clause = tuple(text.split())
        openers = [at for at, word in enumerate(clause) if word in REMARK_OPENERS]
        cuts = (at for at in (0, *openers) if _is_remark(clause[at:], field))
        cut = next(cuts, len(clause))
        units += [" ".join(clause[:cut])] * bool(cut)
        remarks += [w for w in clause[cut:] if w not in QUALIFIERS and w not in REMARK_OPENERS]
    return tuple(" , ".join(units).split()), tuple(w for w in remarks if not is_year(w))


def _is_remark(words: Words, field: str) -> bool:
    text = " ".join(words)
    if field == "fuel_price" and _HEAT_CONTENT.match(text):
        return True
    # Such words say whether emissions are for a MWh of fuel or of output.
    is_basis = "emission" in field and not (THERMAL | ELECTRIC).isdisjoint(words)
    if is_basis or _MULTIPLE.fullmatch(text) or not NEVER_REMARKS.isdisjoint(words):
        return False
    is_timed = QUANTITIES[field].is_timed and any(
        word in WORDS and WORDS[word].kind == "time" for word in words
    )
    if words and words[0] in REMARK_OPENERS and not is_timed:
        # A figure has a unit of its own, as in "at 100% load".
        words = tuple(_FIGURE.sub("", text).split())
    is_rate = any(
        word in PER and (word != "/" or after in WORDS) for word, after in pairwise(words)
    )
    return not is_rate and not has_unit(words, field)
