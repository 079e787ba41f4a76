"""Every word that a header's unit may hold, in lower case and with no accents."""

from fractions import Fraction
from typing import NamedTuple, TypeVar

from ....models.plant.fuel_units import FUEL_UNITS

Meaning = TypeVar("Meaning")


class Word(NamedTuple):
    """``size`` is in MW, MWh, hours, tonnes, cubic metres or whole money.

    ``name`` is the currency, or the one of `FUEL_UNITS` that fuel in this unit is counted in.
    """

    kind: str
    size: Fraction = Fraction(1)
    name: str = ""


def by_word(meanings: dict[str, Meaning]) -> dict[str, Meaning]:
    """Each key is a list of words that mean the same."""
    return {word: meaning for words, meaning in meanings.items() for word in words.split()}


def _words(*lines: str) -> set[str]:
    return set(" ".join(lines).split())


def _sized(kind: str, sizes: dict[str, str]) -> dict[str, Word]:
    return by_word({words: Word(kind, Fraction(size)) for words, size in sizes.items()})


def _fuel(name: str, words: str, count: str = "1") -> dict[str, Word]:
    kind, size = FUEL_UNITS[name]
    return dict.fromkeys(words.split(), Word(kind, Fraction(size) * Fraction(count), name))


_CODES = (
    "aud bgn brl cad chf clp cny czk dkk eur gbp hkd huf inr jpy krw mxn myr nok nzd php pln ron "
    "sek sgd thb try twd uah usd zar aed ars cop egp idr ils isk kzt ngn pkr rsd rub sar vnd"
)
_CURRENCIES = {code: code.upper() for code in _CODES.split()} | by_word(
    {
        "€ eur euro euros": "€",
        "$ dollar dollars": "$",
        "£ gbp sterling": "£",
        "¥ 円 yen 元 yuan rmb": "¥",
        "₹ rs rupee rupees": "INR",
        "₩": "KRW",
        "zł": "PLN",
        "kc": "CZK",
        "tl ₺": "TRY",
        "lei": "RON",
        "kr kronor kroner": "kr",
        "currency": "",
    }
)
_MONEY = {
    **{word: Word("money", name=name) for word, name in _CURRENCIES.items()},
    **{
        prefix + code: Word("money", Fraction(size), _CURRENCIES[code])
        for code in ("eur", "usd", "gbp", "chf", "dkk", "nok", "sek", "pln")
        for prefix, size in {"c": "0.01", "k": "1e3", "t": "1e3", "m": "1e6"}.items()
    },
    **_sized("money", {"c ct cts cent cents centimes snt ore øre rp ¢": "0.01", "mills": "1e-3"}),
    **dict.fromkeys(("p", "penny", "pence", "gbx"), Word("money", Fraction("0.01"), "£")),
    **dict.fromkeys(("eurocent", "eurocents", "eurct"), Word("money", Fraction("0.01"), "€")),
    "usc": Word("money", Fraction("0.01"), "USD"),
}
_SCALES = {
    "k thousand thousands tsd": "1e3",
    "lakh": "1e5",
    "m mm mn mio million millions": "1e6",
    "crore": "1e7",
    "bn billion billions": "1e9",
}
_POWER = {
    "w watt watts": "1e-6",
    "kw kilowatt kwp kwac": "1e-3",
    "mw megawatt mwp mwac": "1",
    "gw gigawatt gwp": "1e3",
    "terawatt terawatts": "1e6",
}
_TIME = {
    "s sec secs second seconds": "1/3600",
    "min mins minute minutes minuten": "1/60",
    "quarterhour quarterhours": "1/4",
    "hh halfhour halfhours": "1/2",
    "h hr hrs hour hours std stunde stunden heure heures hora horas": "1",
    "d day days tag tage jour jours": "24",
    "wk week weeks": "168",
    "mo month months": "730",
    "a y yr yrs year years annum": "8760",
}
#: How long these are depends on the prices. They are a unit only where a time is expected.
STEP_WORDS = "step steps period periods interval intervals"
WORDS = {
    **_MONEY,
    **_sized("scale", _SCALES),
    **_sized("share", {"% pct percent percentage": "0.01", "pu fraction": "1"}),
    **_sized("power", _POWER),
    **_sized("power power", {"mw2": "1", "kw2": "1e-6"}),
    **_sized("energy energy", {"mwh2": "1", "kwh2": "1e-6"}),
    **_sized("time", _TIME),
    **_sized("period", {"daily": "24", "weekly": "168", "monthly": "730", "annual yearly": "8760"}),
    **_sized("start", {"start starts startup startups stop shutdown event": "1"}),
    **_fuel("MWh", "mwh mwhs mwhr 兆瓦时"),
    **_fuel("MWh", "gwh gwhr", "1e3"),
    **_fuel("MWh", "twh twhr", "1e6"),
    **_fuel("kWh", "kwh kwhs kwhr 千瓦时"),
    **_fuel("kWh", "wh", "1e-3"),
    **_fuel("MMBtu", "mmbtu mmbtus"),
    **_fuel("MMBtu", "kbtu", "1e-3"),
    **_fuel("MMBtu", "btu btus", "1e-6"),
    **_fuel("Dth", "dth dekatherm dekatherms decatherm decatherms"),
    **_fuel("therm", "th thm therm therms"),
    **_fuel("GJ", "pj petajoule petajoules", "1e6"),
    **_fuel("GJ", "tj terajoule terajoules", "1e3"),
    **_fuel("GJ", "gj gigajoule gigajoules"),
    **_fuel("GJ", "mj megajoule megajoules", "1e-3"),
    **_fuel("GJ", "kj kilojoule kilojoules", "1e-6"),
    **_fuel("GJ", "joule joules", "1e-9"),
    **_fuel("Gcal", "gcal gigacalorie gigacalories"),
    **_fuel("Gcal", "mcal megacalorie megacalories", "1e-3"),
    **_fuel("Gcal", "kcal kilocalorie kilocalories", "1e-6"),
    **_fuel("t", "t mt tonne tonnes ton tons metricton"),
    **_fuel("t", "kt kton ktons ktonne ktonnes kilotonne kilotonnes", "1e3"),
    **_fuel("t", "megatonne megatonnes", "1e6"),
    **_fuel("kg", "kg kgs kilo kilos kilogram kilograms kilogramme kilogrammes"),
    **_fuel("kg", "g gram grams gramme grammes", "1e-3"),
    **_fuel("lb", "lb lbs pound pounds"),
    **_fuel("lb", "klb klbs", "1e3"),
    **_fuel("lb", "oz ounce ounces", "1/16"),
    **_fuel("short ton", "st shortton"),
    **_fuel("long ton", "longton"),
    **_fuel("m3", "m3 sm3 scm smc cubicmetre cubicmetres cubicmeter cubicmeters"),
    **_fuel("m3", "kcm", "1e3"),
    **_fuel("Nm3", "nm3"),
    **_fuel("Mcf", "mmcf mmscf", "1e3"),
    **_fuel("Mcf", "mcf mscf"),
    **_fuel("Mcf", "cf scf ft3 cubicfoot cubicfeet", "1e-3"),
    **_fuel("ccf", "ccf"),
    **_fuel("bbl", "bbl barrel barrels"),
    **_fuel("gal", "gal gallon gallons"),
    **_fuel("litre", "l litre litres liter liters"),
    # These are units, and so no label, but have no one size. MBtu is a thousand Btu or a million.
    **_sized("unclear", {"mbtu mbtuh mmbtuh btuh mcm kva mva gva kvar mvar kwdc mwdc": "1"}),
    **_sized("unclear", {"horsepower calorie calories toe ktoe mtoe hundredweight quintal": "1"}),
    **_sized("unclear", {STEP_WORDS: "1"}),
}
#: The kinds of some units that are also names of zones and firms. None is converted.
UNITS_OR_NAMES = by_word(
    {
        "hp bhp shp ps cv tw va mbh": "power",
        "j cal erg ergs quad quads boe tce": "energy",
        "mg cwt stone": "mass",
    }
)
#: Units that are converted, but that alone in brackets may be a label: ST is a steam turbine too.
UNITS_OR_LABELS = {
    "st": "short tons",
    "mt": "tonnes",
    "kt": "kilotonnes",
    "th": "therms",
    "cf": "cubic feet",
    "pj": "petajoules",
    "oz": "ounces",
}

#: Words that say which heating value of a fuel is meant.
HEATING_VALUE_WORDS = {
    **dict.fromkeys(("lhv", "lcv", "ncv", "pci", "hu", "lowerheatingvalue"), "LHV"),
    **dict.fromkeys(("lowercalorificvalue", "netcalorificvalue", "netcv", "heizwert"), "LHV"),
    **dict.fromkeys(("hhv", "hcv", "gcv", "pcs", "ho", "hs", "higherheatingvalue"), "HHV"),
    **dict.fromkeys(("highercalorificvalue", "grosscalorificvalue", "grosscv", "brennwert"), "HHV"),
}
#: Words that make a MWh one of fuel, and those that make it one of output.
THERMAL = {"thermal", "heat", "fuel", "gas", "coal", "oil", "input"}
ELECTRIC = {"e", "el", "elec", "electric", "electrical", "electricity", "output", "generated"}
#: Words that leave a unit's size as it is.
QUALIFIERS = {*THERMAL, *ELECTRIC, *HEATING_VALUE_WORDS} | _words(
    "net gross netto brutto power sent out nonfuel",
    "co2 co2e co2eq eq equiv equivalent carbon dioxide emitted",
    "real nominal constant current money price prices cost costs rate unit units basis terms",
    "ac mcr pmax capacity rated installed nameplate max maximum full load fullload",
    "iso summer winter",
    "hot warm cold on off + if positive negative avg average mean hourly total approx",
    "dayahead realtime spot delivered us ex excl excluding incl including vat tax",
    "in of at @ the and or for each",
)
#: These leave it as it is too, but outside brackets they are part of the column's name.
DESCRIPTIONS = _words(
    "forecast actual estimated metered weighted normal sustained whole minimum natural as",
    "hub henry nbp ttf peg psv ztp aeco jkm api2 api4 eua uka rggi ice eex epex da dam rt",
    "fob cif des dap ara nar gar ht ttc aq",
    "base rating site conditions pn fl online offline down running operating fired",
)
#: Words that end a unit and begin a remark, as in "$/MWh at Houston".
REMARK_OPENERS = _words(
    "at @ to as since when with without",
    "ex exc excl excluding exkl inc incl including inkl sis zzgl",
)
#: Words that may change a unit's size or its kind, and so are never part of a remark.
NEVER_REMARKS = _words(
    "ten tens tenth tenths hundred hundreds hundredths thousandths tausend mille milliers",
    "half halved double doubled times multiplied divided scaled factor",
    "thousand thousands million millions billion billions thermal heat input",
)
