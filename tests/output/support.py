"""Studies whose output is worth reading, and ways to read it."""

import io
from dataclasses import replace
from html.parser import HTMLParser

import openpyxl

from sispipe.domain.results.result import Result
from sispipe.domain.system.design import Design, StageDesign
from sispipe.output.console import new_console
from sispipe.output.console.result import print_result
from sispipe.output.report import write_run_report
from sispipe.pipeline import run_study
from sispipe.study import load_study
from tests.support import row

UNCHECKED = {"kind": "none"}


def solved(config, *overrides, currency=None):
    study = load_study(config, overrides)
    study = replace(study, catalog=replace(study.catalog, currency=currency))
    return study, run_study(study)


def reactor():
    """Two sensor groups of which one suffices, and two valve assemblies. One transmitter of three is to buy."""
    rows = [
        row("PT", "PT-A", 1450.5, lambda_du=5e-7),
        row("PT", "PT-old", 700, lambda_du=9e-7),
        row("TT", "TT-A", 900, lambda_du=4e-7),
        row("XV", "Solenoid", 600, lambda_du=2e-7, partial_test_coverage=0.9),
        row("XV", "Ball", 15000, lambda_du=7e-7, partial_test_coverage=0.5, proof_test_coverage=0.8),
    ]
    stages = {
        "PT": {
            "units": ["PT-A"] * 3,
            "vote": 2,
            "tags": ["PT-1A", "PT-1B", "PT-1C"],
            "installed": ["PT-A", "PT-A", "PT-old"],
            "staggered_tests": True,
        },
        "TT": {"units": ["TT-A"] * 2, "test_bypass_hours": 4, "proof_test_hours": 13140},
        "XV": {"units": ["Valve"] * 2, "partial_test_hours": 2190, "proof_test_hours": 17520},
    }
    config = {
        "name": "Reactor",
        "document": {"id": "R-100", "revision": "B", "site": "North", "author": "Instruments"},
        "catalog": {
            "components": rows,
            "assemblies": [{"stage": "XV", "name": "Valve", "parts": ["Solenoid", "Ball"]}],
        },
        "architecture": {
            "beta": 0.1,
            "beta_by_vote": "iec61508",
            "stages": stages,
            "subsystems": {"sensors": {"stages": ["PT", "TT"], "vote": 1, "beta": 0.02}, "final": {"stages": ["XV"]}},
        },
        "model": {"mission_hours": 105120},
        "target": {"sil": 2},
        "validator": UNCHECKED,
    }
    study = load_study(config, ())
    first, second, valves = study.stages
    aging = replace(
        second.components[0], life_hours=43800.0, details={"manufacturer": "Maker T", "source": "Certificate 7"}
    )
    stages = (first, replace(second, components=(aging,)), valves)
    study = replace(study, stages=stages, catalog=replace(study.catalog, currency="EUR"))
    return study, run_study(study)


def plant_config(names=("SIF-1", "SIF-2", "SIF-3"), *, has_prices=True, **sections):
    """Each function has a sensor of its own and the shared valve, so a PFDavg of about 5.2e-3. The last wants 1e-3."""
    rows = [row("sensor", "S", 1000, lambda_du=2e-7), row("valve", "V", 20000, lambda_du=1e-6)]
    rows = [
        {**each, "mttr_hours": 0, "proof_test_coverage": 1, "cost": each["cost"] if has_prices else None}
        for each in rows
    ]
    stages = {f"PT-{place}": {"uses": "sensor", "units": ["S"]} for place in range(1, len(names) + 1)}
    functions = {
        name: {"stages": [stage, "XV"], "target": {"sil": 2}, "description": f"Closes on {stage}"}
        for name, stage in zip(names, stages, strict=True)
    }
    functions[names[-1]]["target"]["rrf_min"] = 1000
    return {
        "catalog": {"components": rows},
        "architecture": {"proof_test_hours": 8760, "stages": stages | {"XV": {"uses": "valve", "units": ["V"]}}},
        "functions": functions,
        **sections,
    }


def searched_plant():
    """As a search leaves it: SIF-1 has only a closest design, SIF-2 none, SIF-3 is unconfirmed, SIF-4 is met."""
    config = plant_config([f"SIF-{number}" for number in range(1, 5)])
    del config["functions"]["SIF-4"]["target"]["rrf_min"]
    config["functions"]["SIF-1"]["target"]["rrf_min"] = 9000
    study, result = solved(config)
    own = result.functions
    closest = replace(
        own["SIF-1"].chosen,
        design=Design({"PT-1": StageDesign(("S",) * 2, 1, 8760.0), "XV": StageDesign(("V",) * 3, 1, 8760.0)}),
        pfd_avg=2e-4,
        sil_limits={"probability": 3},
    )
    functions = {
        "SIF-1": Result("SIF-1", "infeasible", "It misses target.rrf_min = 9000.", closest=closest),
        "SIF-2": Result("SIF-2", "not_found", "The time limit ended the search."),
        "SIF-3": replace(own["SIF-3"], status="rejected", message="The validator did not confirm the design."),
        "SIF-4": own["SIF-4"],
    }
    built = replace(result.plant, design=result.plant.design.of_stages(["PT-3", "PT-4", "XV"]), cost=22000.0)
    shared = (replace(result.shared_stages[0], kept_from_being_cheaper_by=("SIF-4",)),)
    return replace(study, design=None), replace(result, functions=functions, plant=built, shared_stages=shared)


def console_text(study, result, width=200):
    console = new_console()
    console.file, console.width = io.StringIO(), width
    print_result(console, study, result)
    return console.file.getvalue()


class Page(HTMLParser):
    """A run's report: its text, the rows of its tables and the text of each function's section."""

    def __init__(self, folder, study, result):
        super().__init__()
        write_run_report(folder, study, result)
        self.html = (folder / "report.html").read_text(encoding="utf-8")
        self.text, self.rows, self.sections, self._is_in_cell = "", [], [], False
        self.feed(self.html.partition("</head>")[2])

    def handle_starttag(self, tag, attrs):
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
            self._is_in_cell = True
        elif tag == "article":
            self._section_start = len(self.text)

    def handle_endtag(self, tag):
        if tag in ("td", "th"):
            self.rows[-1][-1], self._is_in_cell = self.rows[-1][-1].strip(), False
        elif tag == "article":
            self.sections.append(self.text[self._section_start :])

    def handle_data(self, data):
        self.text += data
        if self._is_in_cell:
            self.rows[-1][-1] += data


def workbook_of(folder, study, result):
    write_run_report(folder, study, result)
    return openpyxl.load_workbook(folder / "results.xlsx")


def records(sheet):
    """The rows of a sheet's table by header, up to the first blank one."""
    headers, *rows = sheet.iter_rows(values_only=True)
    end = next((place for place, cells in enumerate(rows) if not any(cells)), len(rows))
    return [dict(zip(headers, cells, strict=True)) for cells in rows[:end]]
