import pytest
import sqlalchemy

from sispipe.tracking.draft import draft_of


def executed(file, statement):
    engine = sqlalchemy.create_engine(
        sqlalchemy.URL.create("sqlite", database=str(file)), poolclass=sqlalchemy.NullPool
    )
    with engine.begin() as connection:
        result = connection.exec_driver_sql(statement)
        return result.scalar() if result.returns_rows else None


def test_only_the_draft_goes_without_syncing(tmp_path):
    store = tmp_path / "mlflow.db"
    with draft_of(store) as draft:
        executed(draft, "CREATE TABLE runs AS SELECT 7")
        assert executed(draft, "PRAGMA synchronous") == 0
        assert executed(tmp_path / "other.db", "PRAGMA synchronous") > 0
    assert executed(store, "SELECT * FROM runs") == 7
    assert executed(store, "PRAGMA synchronous") > 0
    assert executed(store, "PRAGMA journal_mode") == "delete"


def test_an_interrupted_draft_is_no_store_and_is_cleared_away(tmp_path):
    store = tmp_path / "mlflow.db"
    with pytest.raises(KeyboardInterrupt), draft_of(store) as draft:
        executed(draft, "CREATE TABLE runs AS SELECT 7")
        raise KeyboardInterrupt
    assert not store.exists()
    with draft_of(store) as draft:
        executed(draft, "CREATE TABLE runs AS SELECT 8")
    assert list(tmp_path.iterdir()) == [store]
