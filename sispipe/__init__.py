"""The cheapest safety instrumented system that meets a SIL, proven optimal and independently checked.

`solve`, `Result` and `InputError` are the public Python interface. Every submodule is private.
"""

from sispipe.domain.errors import InputError
from sispipe.domain.results.result import Result
from sispipe.pipeline import solve

__all__ = ["InputError", "Result", "solve"]
