"""The ``selfcommit`` command. Nothing heavy is imported until a command runs."""

from .app import app
from .console import run


def main() -> None:
    run(app)
