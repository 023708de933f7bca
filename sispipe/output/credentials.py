"""Keeps the secrets in a tracking URI out of files, params and messages."""

import re
from collections.abc import Mapping
from typing import Any

_USER_INFO = re.compile(r"(?<=://)[^\s/]\S*@")
_QUERY = re.compile(r"(://[^\s?]*)\?\S*")


def without_credentials(text: str) -> str:
    """Drops `user:password@` and the query from every URI in the text."""
    return _QUERY.sub(r"\1", _USER_INFO.sub("", text))


def shareable_config(config: Mapping[str, Any]) -> dict[str, Any]:
    uri = config["tracking"]["uri"]
    return {**config, "tracking": {**config["tracking"], "uri": uri and without_credentials(uri)}}
