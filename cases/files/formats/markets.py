"""The market table."""

from typing import Unpack

from ....probability import Market, MarketUnit
from ....probability.common.limits import MAX_MARKET_UNITS, require_room
from ....probability.market.supply import DEFAULT_SHORTAGE_PRICE
from ..tables.options import ReadOptions
from ..tables.records import build_records, match_columns
from ..tables.table import Source, read_table
from .rts_gmlc import is_rts_gmlc, rts_market_units

COLUMNS = ("name", "capacity", "mttf", "mttr", "marginal_cost")


def read_market(
    source: Source, shortage_price: float = DEFAULT_SHORTAGE_PRICE, **options: Unpack[ReadOptions]
) -> Market:
    """Read the market's units, in any order, from a market table or RTS-GMLC's ``gen.csv``.

    Parameters
    ----------
    source
        A path, a DataFrame or a Series.
    shortage_price
        The price a MWh when the units cannot meet the load.
    **options
        How to read the file, where it does not say itself. ``docs/files.md`` lists the options.

    Returns
    -------
    Market
        The units in merit order.
    """
    table = read_table(source, COLUMNS, options)
    require_room(f"{table.name}: the units", len(table), MAX_MARKET_UNITS, "merge the smallest")
    if is_rts_gmlc(table):
        return Market(rts_market_units(table), shortage_price)
    columns = match_columns(table, COLUMNS, ())
    units = build_records(
        table, columns, lambda record, _: MarketUnit(**record), text=["name"], required=COLUMNS
    )
    return Market(units, shortage_price)
