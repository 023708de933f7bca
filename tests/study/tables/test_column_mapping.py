"""`catalog.columns` says what a header means, so that no table has to be edited."""

import shlex

import pytest

from sispipe.study import load_study
from tests.study.support import catalog_error, load_catalog_file, only_device, table_with, workbook_of
from tests.support import assert_mentions, error_of, row, study_of

SPANISH = [["Grupo", "Artículo", "Precio", "Tasa"], ["", "", "EUR", "FIT"], ["Sensor", "PT", 900, 480]]
FROM_SPANISH = {"Grupo": "stage", "artículo": "name", "Precio": "cost", "Tasa": "lambda_du"}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_table_without_one_known_header(suffix, tmp_path):
    path, rows = tmp_path / f"parts{suffix}", [["Oferta, marzo"], *SPANISH]
    if suffix == ".csv":
        path.write_text("\n".join(";".join(map(str, cells)) for cells in rows), encoding="utf-8")
    else:
        workbook = workbook_of(rows)
        workbook.create_sheet("Notas", 0).append(["Precios netos"])
        workbook.save(path)
    assert_mentions(catalog_error(path), "no header row", "catalog.columns")
    device = only_device(path, columns=FROM_SPANISH)
    assert (device.name, device.cost, device.lambda_du_per_hour) == ("PT", 900, 4.8e-7)


def test_inline_rows():
    columns = {"PTC test sequence A": "proof_test_coverage", "Tproof": "ignore"}
    study = load_study(
        study_of(
            row("s", "u", lambda_du=1e-7, **dict(zip(columns, ["60%", 8760], strict=True))),
            catalog={"columns": columns},
        )
    )
    assert [(device.proof_test_coverage, device.columns) for device in study.devices] == [(0.6, {})]
    assert study.notes == ("Columns left out, as catalog.columns says: Tproof.",)


def test_a_known_header_can_be_given_another_meaning(tmp_path):
    content = table_with("PFDavg;SIL;SC;Bezeichnung", "0.01;2;3;PT-1")
    device = only_device(
        tmp_path / "parts.csv", content, columns={"PFDavg": "pfd", "SIL": "ignore", "Bezeichnung": "name"}
    )
    assert (device.name, device.pfd, device.pfd_avg, device.systematic_capability) == ("PT-1", 0.01, None, 3)


@pytest.mark.parametrize(
    ("header", "cell", "target", "field", "value"),
    [
        ("Outage (days)", "3", "mttr_hours", "mttr_hours", 72),
        ("Outage (in days)", "3", "mttr_hours", "mttr_hours", 72),
        ("outage_weeks_typical", "2", "mttr_hours", "mttr_hours", 336),
        ("Outage (typical)", "12", "mttr_hours", "mttr_hours", 12),
        ("MTTR_ESD", "3 days", "MTTR", "mttr_hours", 72),
        ("Reparatur (Tage)", "3", "mttr_hours", "mttr_hours", 72),
        ("Reparación (días)", "3", "mttr_hours (days)", "mttr_hours", 72),
        ("λDD [FIT] (with PVST)", "300", "lambda_dd", "lambda_dd_per_hour", 3e-7),
        ("λDD (with PVST)", "3e-7", "lambda_dd", "lambda_dd_per_hour", 3e-7),
        ("Found per 10^6 h", "0.3", "lambda_dd", "lambda_dd_per_hour", 3e-7),
        ("Exchange (years)", "5", "life_hours", "life_hours", 43800),
        ("Found", "300", "lambda_dd [FIT]", "lambda_dd_per_hour", 3e-7),
        ("PTC (sequence A)", "0.6", "proof_test_coverage", "proof_test_coverage", 0.6),
        ("PTC % (sequence A)", "0.6", "proof_test_coverage", "proof_test_coverage", 0.006),
        ("Mean risk after 2 years", "1e-3", "pfd_avg", "pfd_avg_interval_hours", 17520),
        ("PFDavg T1 6 months", "1e-3", "pfd_avg", "pfd_avg_interval_hours", 4380),
        ("PFD nach 1 Jahr", "1e-3", "pfd_avg (T1 = 1 year)", "pfd_avg_interval_hours", 8760),
    ],
)
def test_a_mapped_header_keeps_its_unit(header, cell, target, field, value, tmp_path):
    content = table_with(f"lambda_du;{header}", f"1e-7;{cell}")
    assert getattr(only_device(tmp_path / "parts.csv", content, columns={header: target}), field) == value


@pytest.mark.parametrize(
    ("header", "target"),
    [
        ("Reparación (días)", "mttr_hours"),
        ("Reparación en días", "mttr_hours"),
        ("Outage (shifts)", "mttr_hours"),
        ("Outage, working days", "mttr_hours"),
        ("Outage (days)", "mttr_hours (h)"),
        ("Found (per month)", "lambda_dd"),
        ("Found x 10^-6", "lambda_dd"),
        ("PTC (‰)", "proof_test_coverage"),
        ("PFD tras 1 año", "pfd_avg"),
        ("PFDavg (mission time 10 years)", "pfd_avg"),
        ("PFDavg (T1 = 2 years)", "pfd_avg (T1 = 1 year)"),
    ],
)
def test_a_mapping_hides_no_doubtful_unit(header, target, tmp_path):
    content = table_with(f"lambda_du;{header}", "1e-7;1e-6")
    assert_mentions(catalog_error(tmp_path / "parts.csv", content, columns={header: target}), header, "not understood")


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Tprof": "ignore"}, ["catalog.columns names 'Tprof'", "no header", "Did you mean 'Tproof'"]),
        ({"Tproof": "interval"}, ["catalog.columns.Tproof", "not valid", "ignore", "test_cost"]),
        ({"Tproof": "mttr_hours (shifts)"}, ["catalog.columns.Tproof", "'shifts'"]),
        ({"Tproof": "ignore", "TPROOF": "mttr_hours"}, ["one header twice"]),
        ({"Tproof": "pfd"}, ["'pfd'", "'Tproof'", "both give pfd"]),
        ({"Tproof": "ignore", "cost": "ignore"}, ["no column 'cost'"]),
    ],
)
def test_bad_mappings(columns, words, tmp_path):
    assert_mentions(catalog_error(tmp_path / "parts.csv", table_with("pfd;Tproof", "0.1;1"), columns=columns), *words)


@pytest.mark.parametrize(
    "headers",
    [
        ["Proof-test interval"],
        ["T1 = max. (years)", "a: #1 {x}", 'Test\'s "level", ${x}'],
        ["Интервал", "%", "2024"],
        ["Value, A", "Value A"],
    ],
)
def test_the_remedy_works_as_it_is_printed(headers, tmp_path):
    quoted = ";".join('"{}"'.format(header.replace('"', '""')) for header in headers)
    content = table_with(f"Risk;{quoted}", ";".join(["0.1", *["5 years", "60%", "SIL 2"][: len(headers)]]))
    (tmp_path / "parts.csv").write_text(content, encoding="utf-8")
    study = tmp_path / "plant.yaml"
    study.write_text("catalog:\n  file: parts.csv\n  columns: {Risk: pfd}\n")
    *_, for_the_file, _, for_the_shell = error_of(study).splitlines()
    by_command_line = load_study(study, shlex.split(for_the_shell))
    study.write_text(f"catalog:\n  file: parts.csv\n{for_the_file}\n", encoding="utf-8")
    for mended in (by_command_line, load_study(study)):
        assert [(device.pfd, device.proof_test_hours) for device in mended.devices] == [(0.1, 43800)]
        assert [use.header for use in mended.catalog.column_uses if use.name][4:] == headers


def test_the_command_line_changes_and_lifts_entries(tmp_path):
    (tmp_path / "parts.csv").write_text(table_with("lambda_du;Outage;MRT", "1e-7;24;4"))
    study = {"catalog": {"file": tmp_path / "parts.csv", "columns": {"Outage": "ignore", "MRT": "ignore"}}}
    (device,) = load_study(study, ["catalog.columns.outage=mttr_hours", "~catalog.columns.MRT"]).devices
    assert (device.mttr_hours, device.mrt_hours) == (24, 4)


def test_the_hash_is_that_of_the_table_as_understood(tmp_path):
    mapped = load_catalog_file(
        tmp_path / "a.csv", table_with("Risk;Tproof", "0.1;1"), columns={"Risk": "pfd", "Tproof": "ignore"}
    )
    assert mapped.catalog.sha256 == load_catalog_file(tmp_path / "b.csv", table_with("pfd", "0.1")).catalog.sha256
