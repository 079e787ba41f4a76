"""Every public function, class and method names all its parameters, and what it returns."""

import inspect
import re
from functools import cached_property
from types import FunctionType

import pytest

from tests.support import PUBLIC


def documented():
    for name, thing in PUBLIC.items():
        if inspect.isfunction(thing) or (
            inspect.isclass(thing) and not issubclass(thing, Exception)
        ):
            yield pytest.param(thing, id=name)
        for member in vars(thing) if inspect.isclass(thing) else ():
            found = getattr(thing, member, None)
            if member[0] != "_" and isinstance(found, FunctionType | property | cached_property):
                yield pytest.param(found, id=f"{name}.{member}")


@pytest.mark.parametrize("thing", list(documented()))
def test_the_docstring_is_whole(thing):
    text = inspect.getdoc(thing)
    assert text
    if callable(thing):
        signature = inspect.signature(thing)
        named = re.findall(r"(?m)^\*{0,2}(\w+)\n {4}\S", text)
        unnamed = [p for p in signature.parameters if p not in (*named, "self") and p[0] != "_"]
        assert unnamed == []
        if inspect.isfunction(thing) and signature.return_annotation not in (None, "None"):
            assert re.search(r"(?m)^(Returns|Yields)\n---", text)
