"""Each kind of public data sheet gives the figure that an independent calculation gives for one unit, tested yearly."""

import pytest

import sispipe
from tests.study.support import load_catalog_file
from tests.support import close

IO_MODULE = {
    "Subsystem": ["Input", "Input"],
    "Model": ["One channel", "Two channels"],
    "Price": ["900", "950"],
    "Hardware Fault Tolerance (HFT)": ["0", "1"],
    "Dangerous Undetected Failure Rate (λ DU)": ["1.28515E-10", "1.23271E-10"],
    "Dangerous Detected Failure Rate (λ DD)": ["1.96736E-06", "1.99136E-06"],
    "Dangerous Failure Rate (λ D)": ["1.96748E-06", "1.99148E-06"],
    "Safe Undetected Failure Rate (λ SU)": ["1.28515E-10", "1.23271E-10"],
    "Safe Detected Failure Rate (λ SD)": ["1.96736E-06", "1.99136E-06"],
    "Safe Failure Rate (λ S)": ["1.96748E-06", "1.99148E-06"],
    "Total Failure Rate (λ (safety related))": ["3.93497E-06", "3.98296E-06"],
    "Diagnostic Coverage (DC)": ["99.993%", "99.994%"],
    "Safe Failure Fraction (SFF)": ["99.997%", "99.997%"],
    "PFH (1/hours)": ["1.285E-10", "1.233E-10"],
}
FOUR_DIGITS = 4e-4


def sheet(*devices):
    """Each device is a mapping from header to cell, and a stage of its own."""
    headers = list(dict.fromkeys(header for device in devices for header in device))
    rows = ([f"s{n}", "u", "900", *(device.get(h, "") for h in headers)] for n, device in enumerate(devices))
    return [["Stage", "Model", "Price", *headers], *rows]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sheet.csv"


def text_of(rows):
    return "\n".join(";".join(cells) for cells in rows)


def solve(path, rows, model="auto", rate_unit="per_hour", **target):
    path.write_text(text_of(rows), encoding="utf-8")
    catalog = {"file": path, "rate_unit": rate_unit}
    result = sispipe.solve({"catalog": catalog, "model": model, "target": {"sil": 1, **target}})
    assert result.status == "ok"
    return result


@pytest.mark.parametrize("is_transposed", [False, True])
def test_a_module_with_every_rate_and_its_totals(is_transposed, path):
    columns = [[header, *cells] for header, cells in IO_MODULE.items()]
    rows = columns if is_transposed else list(zip(*columns, strict=True))
    assert solve(path, rows).pfd_avg == close(1.630e-5, FOUR_DIGITS)
    high = solve(path, rows, demand="high")
    assert (high.pfh, high.spurious_trips_per_year) == (close(1.285e-10, FOUR_DIGITS), close(0.0345, 1.5e-3))


@pytest.mark.parametrize(("tolerance", "cost"), [("1", 900), ("0", 1800)])
def test_fault_tolerance_within_one_device(tolerance, cost, path):
    rates = {"λS": "1.99148E-06", "λDD": "1.99136E-06", "λDU": "1.23271E-10"}
    assert (
        solve(path, sheet({"HFT": tolerance, "Device type": "B", "SC": "3", **rates}), sil=3, route="2h").cost == cost
    )


def test_an_isolator_with_a_sil_beside_its_capability_and_printed_figures(path):
    rates = {"λs": "0 FIT", "λdd": "153 FIT", "λdu": "36.9 FIT", "λtotal (safety function)": "190 FIT", "SFF": "80 %"}
    printed = {"MTBF": "216 years", "PFH": "3.69 x 10-8 1/h", "PFDavg for T1 = 1 year": "1.62 x 10-4"}
    rows = sheet({"SC": "3", "SIL": "2", "HFT": "0", "Device type": "A", "PTC": "100 %", **rates, **printed})
    result = solve(path, rows)
    assert (result.pfd_avg, result.sil, result.sil_limits["probability"]) == (close(1.631e-4, FOUR_DIGITS), 2, 3)
    assert solve(path, rows, sil=3).cost == 1800


def test_a_sum_of_safe_rates_under_route_1h(path):
    rows = sheet({"λdu": "103 FIT", "λdd": "0 FIT", "λsd + λsu": "338 FIT", "SFF": "76 %", "Device type": "A"})
    result = solve(path, rows, sil=2, route="1h")
    assert (result.cost, result.pfd_avg) == (900, close(4.517e-4, FOUR_DIGITS))


def test_a_radar_with_failures_high_and_low(path):
    fit = {"λDU": 158, "λDD": 2154, "λS": 0, "λL": 60, "λH": 9, "λAU": 19, "λAD": 32}
    rows = sheet({"Instrument type": "Type B", "PTC": "93 %", **{name: f"{rate} FIT" for name, rate in fit.items()}})
    assert solve(path, rows).pfd_avg == close(1.146e-3, FOUR_DIGITS)
    (device,) = load_catalog_file(path).devices
    assert (device.lambda_dd_per_hour, device.device_type) == (2223e-9, "B")


def test_an_actuator_with_a_footnote_and_a_suffix(path):
    times = {"MRT": "72 hours", "MTTR_ESD": "437 hours"}
    rows = sheet({"λDU": "186 FIT", "λDD ¹⁾": "240 FIT", "λS": "0 FIT", "PTC": "90 %", **times})
    # The mean of 1 - exp(-x) to second order. What the yearly tests miss stays for ten years.
    mean = 186e-9 * (0.9 * (4380 + 72) + 0.1 * 43800) + 240e-9 * 437
    variance = (186e-9 * 8760) ** 2 * (1 + 0.1**2 * (10**2 - 1)) / 12
    assert solve(path, rows).pfd_avg == close(mean - (mean**2 + variance) / 2, 1e-4)


@pytest.mark.parametrize("rate_unit", ["per_hour", "per_million_hours"])
def test_a_handbook_with_rounded_figures_and_its_unit_in_the_title(rate_unit, path):
    headers = ["λDU", "λDU70%", "λD", "λS", "λcrit", "SFF", "DC", "β", "Section"]
    sensor = ["0.48", "0.52", "1.36", "0.58", "1.95", "75%", "65%", "0.10", "3.1 (a)"]
    valve = ["2.1", "2.2", "2.2", "1.8", "4.0", "48%", "5%", "0.08", "5.2.1"]
    rows = sheet(*(dict(zip(headers, cells, strict=True)) for cells in (sensor, valve)))
    result = solve(path, [["Failure rates (per 10⁶ hour)"], *rows], rate_unit=rate_unit)
    stages = result.to_dict()["stages"]
    assert [stage["pfd_avg"] for stage in stages] == [close(2.110e-3, FOUR_DIGITS), close(9.158e-3, FOUR_DIGITS)]
    assert [device.beta for device in load_catalog_file(path).devices] == [0.1, 0.08]


def test_an_upper_bound(path):
    assert solve(path, sheet({"PFDavg": "< 0,10 x 10-2"})).pfd_avg == close(1e-3, 1e-9)


@pytest.mark.parametrize("model", ["average", "iec61508"])
def test_a_logic_solver_with_a_pfd_and_a_pfh_alone(model, path):
    rows = sheet({"PFH": "5.44E-10", "PFD": "2.38E-06"}, {"PFH": "1.31E-09", "PFD": "5.76E-06"})
    assert solve(path, rows, model).pfd_avg == close(8.14e-6, 1e-5)
    assert solve(path, rows, model, demand="high").pfh == close(1.854e-9, 1e-5)


def test_machinery_by_mttfd_and_b10d(path):
    rows = sheet(
        {"B10d": "250000", "nop (1/year)": "5280", "DC": "0%"},
        {"MTTFd (years)": "154", "DC": "99%"},
        {"λD [FIT]": "241", "DC": "0%"},
    )
    devices = list(load_catalog_file(path, text_of(rows)).devices)
    dangerous_fit = [(device.lambda_du_per_hour + device.lambda_dd_per_hour) * 1e9 for device in devices]
    assert dangerous_fit == [close(241.1, 2e-4), close(741, 7e-4), close(241, 1e-12)]
    assert devices[1].lambda_du_per_hour == close(7.41e-9, 7e-4)


def test_a_device_is_as_new_at_the_end_of_its_life(path):
    path.write_text(text_of(sheet({"λDU": "1e-6", "PTC": "70%", "MTTR": "0", "Useful life": "5 years"})), "utf-8")
    assert sispipe.solve({"catalog": {"file": path}, "validator": "none", "target": "sil1"}).pfd_avg == close(
        9.580e-3, FOUR_DIGITS
    )
