"""Catalog files for the tests."""

import openpyxl
import pytest

from sispipe import InputError
from sispipe.study import load_study


def load_catalog_file(path, content=None, **settings):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_study({"catalog": {"file": path, **settings}})


def catalog_error(path, content=None, **settings):
    with pytest.raises(InputError) as caught:
        load_catalog_file(path, content, **settings)
    return str(caught.value)


def workbook_of(rows):
    workbook = openpyxl.Workbook()
    for cells in rows:
        workbook.active.append(cells)
    return workbook
