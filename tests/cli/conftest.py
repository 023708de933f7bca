import shutil

import pytest

from tests.cli.support import empty_store


@pytest.fixture
def folder_with_store(tmp_path, tmp_path_factory):
    (tmp_path / "outputs").mkdir()
    shutil.copy(empty_store(tmp_path_factory), tmp_path / "outputs")
    return tmp_path
