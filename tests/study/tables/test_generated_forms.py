"""A generated catalog gives the same study in any form that a supplier or a maker could print it in."""

import csv
import io
import random
from decimal import Decimal

import pytest

from sispipe.study import load_study
from tests.study.support import load_catalog_file, workbook_of

NAMES = ["PT-1", "007", "Vanne à bille", 'Valve 2"', "a;b", "c, d", "no", "${x}"]
WORDS = {
    "λDU": [
        "Dangerous undetected failure rate",
        "Rate of undetected dangerous failures",
        "Gefährliche unerkannte Ausfälle",
    ],
    "λDD": ["Dangerous detected", "Taux de défaillances dangereuses détectées"],
    "λD": ["Dangerous failure rate"],
    "λS": ["Safe failure rate", "Défaillances sûres"],
    "λSD": ["Fail safe detected"],
    "λSU": ["Safe undetected failures"],
    "λSD + λSU": ["Safe failures"],
    "λtotal": ["Total failure rate"],
    "DC": ["Diagnostic coverage", "Diagnosedeckungsgrad"],
    "SFF": ["Safe failure fraction"],
    "PTC": ["Proof test coverage"],
    "HFT": ["Hardware fault tolerance"],
    "SC": ["Systematic capability"],
    "MTTR": ["Mean time to restoration"],
}


def drawn_devices(draw):
    return [
        {
            "stage": stage,
            "name": name,
            "cost": Decimal(draw.randint(1, 10**7)) / 100,
            **{f"lambda_{part}": Decimal(draw.randint(1, 9999)) / 10**9 for part in ("du", "dd", "sd", "su")},
            "proof_test_coverage": Decimal(draw.randint(50, 99)) / 100,
            "device_type": draw.choice("AB"),
            "systematic_capability": draw.randint(1, 3),
            "hardware_fault_tolerance": draw.randint(0, 1),
            "mttr_hours": 24 * draw.randint(1, 9),
            "life_hours": 8760 * draw.randint(5, 20),
        }
        for stage in ("Capteurs", "Logic solver", "Éléments finaux")
        for name in draw.sample(NAMES, draw.randint(1, 4))
    ]


class Printer:
    """One writer's habits. Each method gives a header and its cells."""

    def __init__(self, draw, devices, is_unicode):
        self.draw, self.devices, self.is_unicode = draw, devices, is_unicode
        self.point, self.group = draw.choice([(".", ""), (".", ","), (",", " "), (",", ".")])

    def typed(self, text):
        return text.translate({ord("."): self.point, ord(","): self.group})

    def header(self, symbol, unit=""):
        words = self.draw.choice(WORDS[symbol])
        symbol = symbol if self.is_unicode else symbol.replace("λ", "Lambda ")
        forms = [symbol, words, f"{words} ({symbol})", f"{symbol} ({words})", f"{words} {symbol}", f"{symbol}_ESD"]
        return self.draw.choice(forms) + self.draw.choice(["", "", " 1)", "*", " ²⁾" * self.is_unicode]) + unit

    def stages(self):
        stages = [device["stage"] for device in self.devices]
        pairs = zip([None, *stages], stages, strict=False)
        cells = [self.draw.choice(["", stage.upper()]) if stage == before else stage for before, stage in pairs]
        return [self.draw.choice(["Stage", "SUBSYSTEM"]), *cells]

    def words(self, header, column, *forms):
        return [header, *(self.draw.choice(forms).format(device[column]) for device in self.devices)]

    def prices(self):
        form = self.draw.choice(["{}", "${}", "{} €"])
        cells = (form.format(self.typed(f"{device['cost']:,.2f}")) for device in self.devices)
        return [self.draw.choice(["Cost", "prix", "Preis"]), *cells]

    def rates(self, symbol, *parts, digits=9):
        unit, scale = self.draw.choice([("", 1), (" [FIT]", 10**9), (" (per year)", 8760), (" (per 10^6 h)", 10**6)])
        exponent = self.draw.choice(["e", "E", " x 10^"])
        values = (sum(device[f"lambda_{part}"] for part in parts) * scale for device in self.devices)
        return [self.header(symbol, unit), *(self.typed(f"{v:.{digits}e}").replace("e", exponent) for v in values)]

    def shares(self, symbol, of_device, digits=0):
        unit, sign = self.draw.choice([("", "%"), ("", " %"), (" [%]", ""), ("_pct", "")])
        cells = (self.typed(f"{of_device(device) * 100:.{digits}f}") + sign for device in self.devices)
        return [(symbol if unit == "_pct" else self.header(symbol)) + unit, *cells]

    def times(self, header, column, *units):
        unit, hours = self.draw.choice(units)
        if self.draw.random() < 0.5:
            return [header, *(f"{device[column] // hours} {unit}" for device in self.devices)]
        return [f"{header} ({unit})", *(str(device[column] // hours) for device in self.devices)]

    def columns(self):
        draw = self.draw
        safe = draw.choice([[("λSD", "sd"), ("λSU", "su")], [("λS", "sd", "su")], [("λSD + λSU", "sd", "su")]])
        detected = draw.choice([("λDD", "dd"), ("λD", "dd", "du")])
        repeats = [
            self.rates("λtotal", "du", "dd", "sd", "su", digits=2),
            self.shares("DC", lambda d: d["lambda_dd"] / (d["lambda_dd"] + d["lambda_du"]), draw.randint(0, 2)),
            self.words("MTBF", "systematic_capability", "{}00 years"),
            self.words("Manufacturer", "stage", "{} Ltd"),
        ]
        figures = [
            *(self.rates(*rate) for rate in (("λDU", "du"), detected, *safe)),
            self.shares("PTC", lambda device: device["proof_test_coverage"]),
            self.words(draw.choice(["Device type", "Gerätetyp"]), "device_type", "{}", "Type {}", "{} (hardware)"),
            self.words(self.header("SC"), "systematic_capability", "{}", "SC {}", "SIL {} capable"),
            self.words(self.header("HFT"), "hardware_fault_tolerance", "{}", "HFT = {}"),
            self.times(self.header("MTTR"), "mttr_hours", ("h", 1), ("days", 24)),
            self.times("Useful life", "life_hours", ("years", 8760), ("months", 730), ("Jahre", 8760)),
            *draw.sample(repeats, draw.randint(0, len(repeats))),
        ]
        draw.shuffle(figures)
        return [self.stages(), self.words(draw.choice(["name", "Modèle"]), "name", " {} "), self.prices(), *figures]


@pytest.mark.parametrize("seed", range(80))
def test_generated_catalogs_read_back_in_any_form(seed, tmp_path):
    draw = random.Random(seed)
    devices, encoding = drawn_devices(draw), draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    columns = Printer(draw, devices, is_unicode=encoding != "cp1252").columns()
    lines = columns if seed % 3 == 0 else list(zip(*columns, strict=True))
    table = [["Quotes, third round"]] * draw.randint(0, 2)
    for line in lines:
        table += [line, *[[]] * draw.randint(0, 1)]
    if seed % 4 == 0:
        workbook_of(table).save(path := tmp_path / "parts.xlsx")
    else:
        text = io.StringIO()
        csv.writer(text, delimiter=draw.choice(",;\t"), lineterminator=draw.choice(["\n", "\r\n", "\r"])).writerows(
            table
        )
        (path := tmp_path / "parts.csv").write_bytes(text.getvalue().encode(encoding))
    read = load_catalog_file(path)
    clean = load_study({"catalog": {"components": [{key: str(value) for key, value in d.items()} for d in devices]}})
    assert (read.stages, read.catalog.sha256) == (clean.stages, clean.catalog.sha256)
    assert [part.lambda_du_per_hour for part in read.devices] == [float(device["lambda_du"]) for device in devices]
