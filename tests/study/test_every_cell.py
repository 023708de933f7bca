"""Change any number of a table: the study changes, the table is refused, or the cell is listed or was compared."""

import csv
import random
import re

import pytest

from sispipe import InputError
from sispipe.study import compose, study_from_sources
from tests.study.support import workbook_of

NUMBER = re.compile(r"(?<![0-9.])[1-9]")  # the first digit of each number or exponent
CONDITIONS = [
    "Valid for a {}-year test",
    "Repairs take {} h at most",
    "Rev. {}",
    "Tests find {}0% of faults",
    "Multiply by {}.5 when hot",
]
READ_PARTS = ("stages", "functions", "hazards")
LABELS = ["λDU", "λDU at 40 °C", "λDU (with PST), confidence level 70%", "Hidden failures, electronics, λDU"]


def remark(draw):
    return draw.choice(CONDITIONS).format(draw.randint(2, 8))


def columns_of_a_device(draw, count):
    """Each as its header and its cells."""

    def cells(form):
        return [form.format(draw.randint(2, 8)) for _ in range(count)]

    optional = {
        "λDD": cells("{}e-7"),
        "PTC": cells("{}5%"),
        "MTTR (h)": cells("{}"),
        "MTBF": cells("{}0 years"),
        "Useful life": cells(draw.choice(["{} years", "{} to 12 years"])),
        "SC": ["SIL 2 (1oo1), SIL 3 (1oo2)"] * count,
        "Notes": [remark(draw) for _ in range(count)],
        "Source": cells("Report, at {} years"),
        "Cykl": cells("{}"),
    }
    return [(draw.choice(LABELS), cells("{}e-8")), *draw.sample(sorted(optional.items()), 4)]


def by_rows(columns):
    return [list(row) for row in zip(*([header, *cells] for header, cells in columns), strict=True)]


def catalog(draw):
    return by_rows([("Stage", ["in", "out"]), ("Model", ["X", "Y"]), *columns_of_a_device(draw, 2)])


def data_sheet(draw):
    lines = [[header, *cells, draw.choice([None, remark(draw)])] for header, cells in columns_of_a_device(draw, 1)]
    return [["Parameter", f"Value ({remark(draw)})", "Remark"], ["Model", "X"], ["Type", "B"], *lines, [remark(draw)]]


def register(draw):
    own = [("Tag", ["PT", "XV"]), ("Voting", ["2oo3", "1oo2"]), ("HFT", ["1", "1"]), ("PFDavg", ["2e-5", "3e-5"])]
    rows = by_rows([*own, *columns_of_a_device(draw, 2)])
    return [["Proof test interval", "2 years"], *rows, ["Total", None, None, "5e-5", "4e-8"], ["RRF", "3000"]]


def side_by_side(draw):
    groups = [[("Tag", [tag]), ("T1", ["2 years"]), *columns_of_a_device(draw, 1)[:2]] for tag in ("PT", "XV")]
    upper = ["SIF", "Sensor", None, None, None, "Final element", None, None, None, "Achieved RRF"]
    return [upper, *by_rows([(None, ["A"]), *groups[0], *groups[1], (None, ["300"])])]


def worksheet(draw):
    def cells(form):
        return [form.format(draw.randint(2, 8)) for _ in range(2)]

    optional = {
        "Probability of ignition": cells("0.{}"),
        "IPL 1": cells("Alarm, answered in {} min"),
        "IPL 2 RRF": cells("{}0"),
        "Mitigated frequency (/yr)": cells("{}e-6"),
        "Required SIL": ["2", "1"],
        "Notes": [remark(draw), remark(draw)],
    }
    own = [("Hazard", ["Fire", None]), ("TMEL", ["2e-5", None]), ("Cause", ["Seal", "Hose"])]
    own += [("Frequency", cells("1 in {}0 years")), ("IPL 1 PFD", cells("0.0{}"))]
    return [*by_rows([*own, *draw.sample(sorted(optional.items()), 4)]), ["Total", None, None, None, "0.3"]]


def write(path, rows):
    if path.suffix == ".xlsx":
        workbook_of(rows).save(path)
        return
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=";").writerows(rows)


def changed_tables(rows):
    """Each with one number changed, and the cell that holds it."""
    for at, row in enumerate(rows):
        for place, cell in enumerate(row):
            for number in NUMBER.finditer(cell or ""):
                new = f"{cell[: number.start()]}{int(number[0]) % 9 + 1}{cell[number.end() :]}"
                yield [*rows[:at], [*row[:place], new, *row[place + 1 :]], *rows[at + 1 :]], new


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("layout", [catalog, data_sheet, register, side_by_side, worksheet])
def test_no_number_is_dropped_in_silence(layout, seed, tmp_path):
    draw, path = random.Random(f"{layout.__name__} {seed}"), tmp_path / ("table.csv" if seed else "table.xlsx")
    rows = [[remark(draw)], *layout(draw), [f"Note: {remark(draw)}"]]
    section = {catalog: "catalog", data_sheet: "catalog", worksheet: "lopa"}.get(layout, "register")
    study = {section: {"file": path}} | ({"defaults": [{"catalog": "hipps"}]} if layout is worksheet else {})
    sources = compose(study, ["architecture.units=1"] if section == "catalog" else [])
    write(path, rows)
    before, read_count = study_from_sources(sources), 0
    for changed, cell in changed_tables(rows):
        write(path, changed)
        try:
            after = study_from_sources(sources)
        except InputError:
            continue
        read_count += 1
        is_listed = any(cell in entry.text for entry in after.unread)
        is_listed |= layout is worksheet and any(repr(cell) in entry.place for entry in after.unread)  # as `IPL 2 RRF`
        assert is_listed or any(getattr(after, part) != getattr(before, part) for part in READ_PARTS), cell
    assert read_count > 5


def test_a_plain_table_has_nothing_unread(tmp_path):
    rows = [["Failure rates per 10^6 h, to IEC 61508:2010"], [None, "Stage", "λDU ¹⁾", "PFDavg (T1 = 1 year)", "Notes"]]
    write(tmp_path / "table.csv", [*rows, ["1", "in", "0.1", "4.4e-4", "ask"], ["2", "out", "0.2", "8.8e-4"]])
    sources = compose({"catalog": {"file": tmp_path / "table.csv"}}, ["architecture.units=1", "strict=true"])
    assert study_from_sources(sources).catalog.unread == ()


def test_the_other_sheets_of_a_workbook_are_listed_unless_one_is_named(tmp_path):
    workbook = workbook_of([["Tag", "λDU"], ["XV", 1e-7]])
    workbook.create_sheet("Basis").append(["Tested every 3 years"])
    workbook.save(tmp_path / "loops.xlsx")
    unread = [
        study_from_sources(compose({"register": {"file": tmp_path / "loops.xlsx", "sheet": sheet}}, [])).register.unread
        for sheet in (None, "Sheet")
    ]
    assert [[(entry.place, entry.text) for entry in each] for each in unread] == [
        [("sheet 'Basis'", "Tested every 3 years")],
        [],
    ]
