import importlib

import pytest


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
