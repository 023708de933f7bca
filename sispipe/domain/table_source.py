"""A table of the user's, as it was read."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class CatalogSource:
    sha256: str = ""  # of the components as understood, so it does not depend on how the file was saved
    file_name: str | None = None  # None: the rows stand in the config
    content: bytes | None = field(default=None, repr=False)  # the file as it was read
    currency: str | None = None  # of its prices, such as EUR or kEUR; None: it does not say
