"""Results for people and programs to read. Each chart returns a matplotlib figure."""

from typing import TYPE_CHECKING

from ..lazy import lazy_exports

if TYPE_CHECKING:
    from .evidence_charts import crosscheck_chart, cumulative_profit, profit_distribution
    from .model_file import write_model
    from .plan_charts import commitment_chart, dispatch_chart, price_fan, profit_chart
    from .threshold_chart import policy_chart
    from .writing import write_report

__all__ = [
    "commitment_chart",
    "crosscheck_chart",
    "cumulative_profit",
    "dispatch_chart",
    "policy_chart",
    "price_fan",
    "profit_chart",
    "profit_distribution",
    "write_model",
    "write_report",
]

_CHARTS = (".plan_charts", ".threshold_chart", ".evidence_charts")
__getattr__ = lazy_exports(__name__, __all__, ".model_file", ".writing", *_CHARTS)
