import pytest

from sispipe.tracking.store import Store


@pytest.fixture(scope="session")
def _empty_store(tmp_path_factory):
    store = Store.chosen(None, tmp_path_factory.mktemp("store"))
    store.open("unused")
    return store.file


@pytest.fixture
def folder_with_store(tmp_path, _empty_store):
    """Spares a test the seconds that MLflow takes to build its tables."""
    (tmp_path / "outputs").mkdir()
    (tmp_path / "outputs" / "mlflow.db").write_bytes(_empty_store.read_bytes())
    return tmp_path
