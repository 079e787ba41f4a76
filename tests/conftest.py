import gc
import json
import os
import zlib
from types import SimpleNamespace

import pytest
from hypothesis import settings
from typer.testing import CliRunner

from selfcommit.cases import example_fleet, system_a, system_b
from selfcommit.cases.bench.timing import ONE_THREAD
from selfcommit.cases.cli.app import app
from selfcommit.models.dp.compiling import LOADING_PASSES, Kernel
from selfcommit.probability import market_prices

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
gc.set_threshold(200_000)  # As on the command line.
# Two workers already fill two cores. This reaches them, and the processes that tests start.
os.environ.update(ONE_THREAD)
Kernel.allowance = 0


@pytest.fixture(autouse=True)
def _kernels(request):
    """One test in five begins as a small job does, with its kernels as plain Python.

    Its name decides, so that the order of the tests does not.
    """
    is_small_job = zlib.crc32(request.node.nodeid.encode()) % 5 == 0
    is_all_plain = os.getenv("SELFCOMMIT_PLAIN_KERNELS")
    Kernel.allowance = 1e15 if is_all_plain else LOADING_PASSES * is_small_job


@pytest.fixture(scope="session")
def fleet():
    return example_fleet()


@pytest.fixture(scope="session")
def prices_a():
    return market_prices(*system_a(), marginal_unit=5)


@pytest.fixture(scope="session")
def prices_b():
    return market_prices(*system_b(), marginal_unit=61)


@pytest.fixture
def cli():
    """Run the command line, and check its exit code."""

    def run(*arguments, code=0):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == code, result.output
        parsed = json.loads(result.stdout) if "--json" in arguments and result.stdout else None
        return SimpleNamespace(out=result.stdout, err=result.stderr, json=parsed)

    return run


@pytest.fixture
def write(tmp_path):
    def write_file(name, text, encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write_file
