"""When a test that lacks its reference data is skipped, and when it fails."""

import pytest

from tests import support


@pytest.mark.parametrize(("has_shared", "outcome"), [(False, pytest.skip), (True, pytest.fail)])
def test_ci_needs_the_reference_data_only_where_its_folder_exists(has_shared, outcome, tmp_path, monkeypatch):
    shared = tmp_path if has_shared else tmp_path / "missing"
    monkeypatch.setenv("CI", "true")
    monkeypatch.setattr(support, "SHARED", shared)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="shared/data") as caught:
        support.require_shared(shared / "data")
    assert caught.type is outcome.Exception
