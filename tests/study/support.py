"""Catalog files for the tests."""

import zipfile

import openpyxl
import pytest

from sispipe import InputError
from sispipe.study import load_study
from sispipe.study.catalog.loading import load_catalog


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


def table_with(columns, cells):
    """One device, with these further headers and cells."""
    return f"stage;name;cost;{columns}\ns;u;1;{cells}\n"


def only_device(path, content=None, **settings):
    (device,) = load_catalog_file(path, content, **settings).devices
    return device


def rewrite_parts(path, change, added=()):
    """Pass the text of each XML part of a saved workbook through `change`, as another program would write it."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: change(archive.read(name).decode()) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in (parts | dict(added)).items():
            archive.writestr(name, text)


def read_catalog(path, content=None, needed=(), **settings):
    """The table as it is read: it needs no prices, and no stage has yet turned a supplier's figure into a rate."""
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    defaults = {"sheet": None, "rate_unit": "per_hour", "decimal": "auto", "columns": {}, "assemblies": []}
    return load_catalog({"file": path, **defaults, **settings}, needed)


def device_as_read(path, content=None, **settings):
    ((device,),) = read_catalog(path, content, **settings).stages.values()
    return device
