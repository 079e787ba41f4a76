"""Where in a header its unit is written, and the words that it is made of."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from .unit_words import HEATING_VALUE_WORDS, QUALIFIERS, STEP_WORDS, WORDS

BRACKETS = re.compile(r"[(\[{（]((?:[^()\[\]{}（）]|\([^()]*\))*)[)\]}）]")
PER = ("/", "per", "pro", "par", "por")
_WATTS = "[kmg]w(?:hr?)?"
# Each is a pattern and what replaces it. The first few turn on case or on raised figures.
_AS_WRITTEN = [
    (r"GBp", "gbx"),
    (r"\bMg\b", "t"),
    (r"\bppt\b", "p/therm"),
    (r"(EUR|Eur|USD|Usd|GBP|Gbp|Pence|Cents?|Ct|Kg|MW|Btu)[Pp]er(?=[A-Zk])", r" \1 per "),
    (r"(?<=[a-z])Per(?=[A-Zk])", " per "),
    (r"\bC[A]?\$", "cad "),
    (r"\bAU?\$", "aud "),
    (r"\bCT\b(?![ _]*(/|(?i:per|kwh)))", "connecticut"),
    (r"10([³⁶])", r"10^\1"),
]
_SPELLINGS: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (r"_", " "),
    (r"\bus ?\$", "usd "),
    (r"\bnz\$", "nzd "),
    (r"\br\$", "brl "),
    (r"\b(s|hk|nt|mx)\$", "$"),
    (r"\br(?=/[km]wh)", "zar"),
    (r"\bft(?=/[km]wh)", "huf"),
    (r"\bp th\b", "p/th"),
    # An allowance is for a tonne in Europe, but for a short ton in some American schemes.
    (r"(€|£|eur|gbp) ?(/|per) ?(allowance|eua|uka)\b", r"\1/t"),
    (r"\b(?:x ?)?(1([,.' ]?000){2}|10\^6|1e6)\b", " million "),
    (r"(?<![\d,.])\b(?:x ?)?((1[,.' ]?)?000s?|10\^3|1e3)\b", " thousand "),
    (r"(?<=\d),(?=\d{3}\b)|(?<=[$€£])['’]\d\d\b", ""),
    (r"\bk(?=[$€£])", "thousand "),
    (r"\bmm?(?=[$€£])", "million "),
    (r"\bc(?=[$€£])", "cents "),
    (r"(?<=[a-z])(?=(19|20)\d\d\b)", " "),
    (r"\b((?:19|20)\d\d)[-/]\d\d(\d\d)?\b", r"\1"),
    (r"(\w+)\^?[-−]1\b", lambda m: f"/{m[1]}" if m[1] in WORDS and len(m[1]) > 1 else m[0]),
    (r"(?<=[a-z])(?=co2)", " "),
    (r"\b(?:p\.u\b\.?|(?<!w )per unit$)", "pu"),
    (r"\bs\.o\b", "sent out"),
    (r"\bper cent\b", "percent"),
    (r"\bpounds? sterling\b", "gbp"),
    (r"\bbritish thermal units?\b", "btu"),
    (r"\b(kilo|mega|giga)watt([- ]?hour)?s?\b", lambda m: f"{m[1][0]}w" + "h" * bool(m[2])),
    (r"\b([kmg]|mm) (wh?|btu)\b", r"\1\2"),
    (r"\b(kw|mw)[-· ](h|hr|hour)\b", r"\1h"),
    (rf"\b({_WATTS})[ ,(-]*(th|t|therm)\b", r"\1 thermal"),
    (rf"\b({_WATTS})(e|el|net|lhv|hhv|hs|hu|ho)\b", r"\1 \2"),
    (rf"\b({_WATTS})[ (-]+(?=({'|'.join(HEATING_VALUE_WORDS)})\b)", r"\1 thermal "),
    (r"\b(?:non|ex|excl\.?|excluding)[ -]fuel\b", "nonfuel"),
    (r"\d+ ?°[cf]\b", "iso"),
    (r"\b([km]wh?|m|nm|sm|ft)\)?\^?([23])(?![\d.,])", r"\1\2 "),
    (r"\b(short|long|metric)[ -]?ton(?:ne)?s?\b", r"\1ton"),
    (r"\b(?:us|sh)\.? tons?\b", "shortton"),
    (r"\b(cubic|half|quarter)[ -](?=met|f[eo]|hour)", r"\1"),
    (r"\b(day|real|full|start|shut)[ -](ahead|time|load|up|down)\b", r"\1\2"),
    (r"\b(lower|higher|net|gross) (heating|calorific|cv) ?(value)?", r"\1\2\3 "),
]
_TOKEN = re.compile(r"°?[^\W\d_][^\W_]*|\d+|[^\w\s.·*×'’()\[\]{}=-]")
# Within brackets, a dash or a further bracket before a unit parts clauses as a comma does.
_DASH = re.compile(r"(?<=\w) [-–] |(?<=\w) \((?=[^()]*/)")
# Outside brackets these are a unit only at the header's end.
_LAST_WORDS = re.compile(r"h|hrs?|hours|days|weeks|years|minutes|mins|(°|deg)?[cf]")

Words = tuple[str, ...]


class Notation(NamedTuple):
    """A header's ``name``, any unit that is ``unbracketed``, and what each pair of brackets has."""

    name: Words
    unbracketed: Words
    bracketed: tuple[Words, ...]
    #: LHV or HHV, if the header names one anywhere.
    heating_value: str


@lru_cache(maxsize=4096)
def notation(header: str) -> Notation:
    """A header in its parts.

    Examples
    --------
    >>> tuple(notation("co2_rate_kg_per_gj (NCV)"))
    (('co2', 'rate'), ('kg', 'per', 'gj'), (('ncv',),), 'LHV')
    """
    words = words_of(BRACKETS.sub(" ", header[:200]))
    first, end = _unbracketed(words)
    name = tuple(word for word in words[:first] + words[end:] if word not in HEATING_VALUE_WORDS)
    bracketed = tuple(words_of(_DASH.sub(", ", text)) for text in BRACKETS.findall(header[:200]))
    bases = filter(None, map(HEATING_VALUE_WORDS.get, chain(words, *bracketed)))
    return Notation(name, words[first:end], bracketed, next(bases, ""))


def words_of(text: str) -> Words:
    for pattern, spelling in _AS_WRITTEN:
        text = re.sub(pattern, spelling, text)
    letters = unicodedata.normalize("NFKD", text).casefold()
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    return tuple(_TOKEN.findall(text))


def is_plainly_unit(word: str) -> bool:
    """Whether a word could hardly be part of a name or a label, as "day" or "K" could."""
    if word not in WORDS or WORDS[word].kind in ("time", "period", "start", "scale"):
        return False
    if len(word) <= 2 and word.isascii() and word.isalpha():
        return re.fullmatch("[kmgt][wj]|kg|lb|pu", word) is not None
    return word not in STEP_WORDS.split()


def is_year(word: str) -> bool:
    return re.fullmatch(r"(19|20)\d\d", word) is not None


def _unbracketed(words: Words) -> tuple[int, int]:
    """Where a unit with no brackets begins and ends, as in price_eur_mwh or NBP p/therm."""
    for at in (at for at, word in enumerate(words) if is_plainly_unit(word) or _is_rate(words, at)):
        first, end = at, at + 1
        while first > 0 and _leads_into(words, first):
            first -= 1
        while end < len(words) and _goes_on(words, end):
            end += 1
        # Alone in the middle of a name, such a word may be a node's.
        if end == len(words) or end - first > 1:
            return first, end
    ends_in_unit = len(words) > 1 and _LAST_WORDS.fullmatch(words[-1]) is not None
    return len(words) - ends_in_unit, len(words)


def _is_rate(words: Words, at: int) -> bool:
    """Whether a word is a fuel's unit under another unit, as in p/th, however short both are."""
    is_fuel = words[at] in WORDS and WORDS[words[at]].kind in ("energy", "mass", "volume")
    return is_fuel and at > 1 and words[at - 1] in PER and words[at - 2] in WORDS


def _leads_into(words: Words, first: int) -> bool:
    """Whether the word before a unit's ``first`` belongs to it too."""
    word, following = words[first - 1], words[first]
    if word in PER or following == "/":
        return first > 1 or word in PER or word in WORDS
    if word in ("co2", "co2e", "co2eq"):
        return first > 1 and words[first - 2] in WORDS and WORDS[words[first - 2]].kind == "mass"
    if word not in WORDS or WORDS[word].kind not in ("money", "mass", "scale"):
        return False
    # In "Zone C $/MWh", the letter is no cent.
    return len(word) > 1 or following not in WORDS or WORDS[following].kind != "money"


def _goes_on(words: Words, end: int) -> bool:
    """Whether the word after a unit belongs to it. A number may just tell columns apart."""
    word = words[end]
    is_count = word.isdecimal() and end + 1 < len(words) and words[end + 1] in WORDS
    return word in WORDS or word in QUALIFIERS or word in PER or words[end - 1] in PER or is_count
