import importlib
import re

import pytest

from selfcommit.cases import claims, rts_prices
from tests.support import public_file


@pytest.mark.filterwarnings("ignore::selfcommit.probability.SelfCommitWarning")
@pytest.mark.parametrize(
    ("study", "options", "expected"),
    [
        ("accuracy", {"largest": 16, "paths": 2000}, "-17.64"),
        ("method_times", {"largest": 16, "paths": 2000}, "saddlepoint"),
        ("large_market", {"paths": 2000}, "33,171.48"),
        ("policy", {}, "Hour 8"),
        ("load_temperature", {}, "lag 120"),
    ],
)
def test_a_study_prints_its_table_and_saves_its_figure(capsys, tmp_path, study, options, expected):
    importlib.import_module(f"selfcommit.cases.{study}").main(**options, figures=tmp_path)
    assert expected in capsys.readouterr().out
    assert (tmp_path / f"{study}.png").stat().st_size > 10_000


def test_the_claims_study(capsys):
    claims.main(paths=200)
    assert "163,832" in capsys.readouterr().out


@pytest.mark.filterwarnings("ignore::selfcommit.probability.SelfCommitWarning")
def test_the_market_model_against_plexos(capsys):
    rts_prices.main(public_file("rts_gmlc"))
    assert re.search(r"All hours +27.2 +21.9 +0.77", capsys.readouterr().out)
