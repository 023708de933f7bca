"""A certificate as it is pasted: transposed, in lines, and without a stage, a price or a name."""

import pytest

from sispipe import InputError
from sispipe.domain.system.component import Component
from tests.study.support import device_as_read, read_catalog, workbook_of
from tests.support import assert_mentions

FIGURES = {"lambda_du_per_hour": 3.2e-8, "lambda_dd_per_hour": 2.58e-7, "mttr_hours": 72, "device_type": "B"}
NAMELESS = {
    "two columns": "λDU,32 FIT\nλDD,258 FIT\nMTTR,3 days\nType,B",
    "a caption": "Parameters\tCharacteristic values\nDevice type\tB\nλdu\t32 FIT\nλdd\t258 FIT\nMTTR\t72 h",
    "the unit in the caption": "Failure category;Failure rate (FIT)\nFail dangerous undetected;32\n"
    "Fail dangerous detected;258\nMTTR;72\nType;B",
    "symbols and units": "Kenngröße;Symbol;Wert;Einheit;Bemerkung\nGerätetyp;;Typ B;-\nNicht bemerkte;λDU;3,2E-08;1/h\n"
    "Gefährliche erkannte Ausfälle;λDD;258;FIT;siehe Bericht\nMittlere Reparaturzeit;MTTR;3;Tage",
    "units without a caption": "λDU,32,FIT\nλDD,258,FIT\nMTTR,3,days\nDevice type,B,-",
    "a unit in the description": "Undetected,λDU,32 FIT\nDetected,λDD,258 FIT\nRepair time (days),MTTR,3\n,Type,B",
    "sections, numbering and footnotes": "General\n1,Device type,B\nRates\n2,λDU ¹⁾,32 FIT\n3,λDD,258 FIT\n4,MTTR,72\n"
    "¹⁾ At 40 °C, and on average",
    "colons": "λDU: 32,0 FIT\nλDD: 258,0 FIT\nMTTR: 3 days\nType = B",
    "spaces": "Device type Type B\nλDU 32,0 FIT\nλDD 2,58 x 10-7 1/h\nMTTR < 72 h",
    "one row": "Failure rates in FIT\nλDU,λDD,MTTR,Type\n32,258,72,B\n* FIT is 1 failure in 10^9 hours",
}
NAMED = {
    "a line of names": "Model,X,Y\nλDU,1e-7,2e-7\nλDD,0,0",
    "a blank corner": ",X,Y\nλDU,1e-7,2e-7\nλDD,0,0",
    "a caption in the corner": "Attribute,X,Y\nλDU,1e-7,2e-7\nλDD,0,0",
    "names without a header": ",λDU,λDD\nX,1e-7,0\nY,2e-7,0",
    "a header of two rows": "Model,Failure rates (FIT),\n,λDU,λDD\nX,100,0\nY,200,0",
    "symbols under the words": "Model,Dangerous undetected,Dangerous detected\n,λDU,λDD\n,FIT,FIT\nX,100,0\nY,200,0",
}
FAULTS = {
    "prices without stages": ("Model,Price,λDU\nX,1,1e-7\nY,2,2e-7", ["no column 'stage'", "in series"]),
    "no names": ("λDU,1e-7,2e-7\nλDD,0,0", ["no row 'name'"]),
    "a cell": ("Model,X,Y\nλDU,1e-7,high", ["column 3 (Y), row 'λDU'", "not a number"]),
    "a line without a label": ("λDU,1e-7\nλDD,0\n,90%", ["row 3", "label"]),
    "an unknown line": ("λDU,1e-7\nλDD,0\nTproof,5 years", ["row 'Tproof'", "architecture"]),
    "an unknown line in one cell": ("λDU 32 FIT\nλDD 0 FIT\nTest A finds 60 %", ["'Test A finds'", "safety data"]),
    "two numbers in one cell": ("λDU 32 FIT\nλDD 258 279", ["'λDD'", "258 279", "its own cell"]),
    "a mark or a figure": ("λDU 1 32 FIT\nλDD 0 FIT", ["'λDU'", "its own cell"]),
    "a condition beside the symbol": ("Required,SFF,90%\nx,λDU,1e-7\ny,λDD,0", ["Required (SFF)", "safety data"]),
    "a rate per hour under a title": ("Rates per 10^6 h\nλDU,λDD\n5e-7,1.5", ["'λDU'", "Rates per 10^6 h"]),
    "two units in the titles": ("Rates in FIT\nRates per year\nλDU,λDD\n50,15", ["too large"]),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "certificate.csv"


@pytest.mark.parametrize("form", NAMELESS)
def test_one_device_without_a_name(form, path):
    assert read_catalog(path, NAMELESS[form]).stages == {"device": (Component("device", **FIGURES),)}


@pytest.mark.parametrize("form", NAMED)
def test_devices_without_a_stage(form, path):
    catalog = read_catalog(path, NAMED[form])
    assert [(device.name, device.lambda_du_per_hour) for device in catalog.stages["device"]] == [
        ("X", 1e-7),
        ("Y", 2e-7),
    ]
    assert_mentions(catalog.notes[-1], "no stage", "alternatives")
    assert catalog.lacks_stages


@pytest.mark.parametrize("fault", FAULTS)
def test_faults(fault, path):
    content, words = FAULTS[fault]
    with pytest.raises(InputError) as caught:
        read_catalog(path, content)
    assert_mentions(str(caught.value), *words)


def test_only_a_search_needs_prices(path):
    (devices,) = read_catalog(path, "Stage,Model,Price,pfd\ns,X,,0.1\ns,Y,5,0.1").stages.values()
    assert [device.cost for device in devices] == [None, 5]
    with pytest.raises(InputError, match=r"a search needs prices.*optimizer=fixed"):
        read_catalog(path, NAMELESS["two columns"], needed={"cost"})


def test_a_stage_names_its_only_device(path):
    stages = read_catalog(path, "Subsystem,PFD\nCPU,1e-6\nInput,2e-6").stages
    assert stages == {"CPU": (Component("CPU", pfd=1e-6),), "Input": (Component("Input", pfd=2e-6),)}


def test_a_figure_that_is_merged_across_devices_holds_for_each(tmp_path):
    workbook = workbook_of([[None, "MIN", "MAX"], ["Model", "LS"], ["λDU [FIT]", 30, 40], ["PTC", "60%"]])
    for cells in ("B2:C2", "B4:C4"):
        workbook.active.merge_cells(cells)
    workbook.save(tmp_path / "sheet.xlsx")
    devices = read_catalog(tmp_path / "sheet.xlsx").stages["device"]
    assert [(device.name, device.proof_test_coverage) for device in devices] == [("LS MIN", 0.6), ("LS MAX", 0.6)]


def test_figures_above_the_header_are_not_passed_over_in_silence(path):
    assert device_as_read(path, "PTC: 90%\nStage,Model,λDU\ns,X,1e-7").proof_test_coverage == 1
    assert [(entry.place, entry.text) for entry in read_catalog(path).source.unread] == [("row 1", "PTC: 90%")]
