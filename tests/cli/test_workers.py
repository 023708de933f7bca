"""What a launcher's worker is spared."""

from hydra.core.plugins import Plugins
from hydra.core.singleton import Singleton
from hydra.core.utils import JobRuntime

from sispipe.cli.workers import keep_plugins


def test_a_worker_takes_each_job_s_state_but_keeps_its_plugins(monkeypatch):
    plugins = Plugins.instance()
    monkeypatch.setattr(Singleton, "_instances", {Plugins: plugins})
    monkeypatch.setattr(Singleton, "set_state", vars(Singleton)["set_state"])
    JobRuntime().set("name", "sent")
    state = Singleton.get_state()
    JobRuntime().set("name", "former")
    keep_plugins.__wrapped__()
    Singleton.set_state(state)
    assert (Plugins.instance() is plugins, JobRuntime().get("name")) == (True, "sent")
