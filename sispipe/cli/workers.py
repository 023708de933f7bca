"""Spares a launcher's worker some work that Hydra would repeat for every job."""

from functools import cache
from typing import Any

from hydra.core.plugins import Plugins
from hydra.core.singleton import Singleton


@cache
def keep_plugins() -> None:
    """With each job a launcher sends Hydra's state, all but the plugins. Hydra then runs every plugin's module again to
    find them, which takes a fifth of a short job. Later calls do nothing.
    """
    plugins, set_state = Plugins.instance(), Singleton.set_state

    def set_state_with_plugins(state: Any) -> None:
        state["instances"].setdefault(Plugins, plugins)
        set_state(state)

    setattr(Singleton, "set_state", staticmethod(set_state_with_plugins))  # noqa: B010, as mypy refuses an assignment
