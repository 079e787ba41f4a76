"""The library's messages name Python arguments in backticks. Here those become flags."""

import re

_RENAMED = {
    "start": "--from",
    "end": "--to",
    "sigma": "--load-sigma",
    "phi": "--load-phi",
    "lag": "--load-lag",
    "folder": "--out",
    "path": "--write-model",
    "fuel='gas'": "--fuel-prices gas=FILE",
}


def flag(name: str) -> str:
    return _RENAMED.get(name, "--" + name.removeprefix("read_").replace("_", "-"))


def as_flags(message: str) -> str:
    def spelt(found: re.Match[str]) -> str:
        value = re.sub(r"^'([\w.,]+)'$", r"\1", found["value"] or "True")
        return _RENAMED.get(found[1]) or flag(found["name"]) + f" {value}" * (value != "True")

    return re.sub(r"`((?P<name>\w+)(?:=(?P<value>[^`]+))?)`", spelt, message)
