"""Keeps the secrets in a tracking URI out of files, params and messages."""

import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

_USER_INFO = re.compile(r"(?<=://)[^\s/]\S*@")
_SHORTENED_USER_INFO = re.compile(r"(?<=://)[^\s/]+\.\.\.[^\s'\"]*")  # a message cut out the middle, with the @
_QUERY = re.compile(r"(://[^\s?]*)\?\S*")


def without_credentials(text: str) -> str:
    """Drop `user:password@` and the query from every URI in the text."""
    return _QUERY.sub(r"\1", _SHORTENED_USER_INFO.sub("...", _USER_INFO.sub("", text)))


def with_login(uri: str, user: str, password: str) -> str:
    return without_credentials(uri).replace("://", f"://{quote(user, safe='')}:{quote(password, safe='')}@", 1)


def shareable_config(config: Mapping[str, Any]) -> dict[str, Any]:
    uri = config["tracking"]["uri"]
    return {**config, "tracking": {**config["tracking"], "uri": uri and without_credentials(uri)}}
