"""Tables in the forms of public data sheets and of plants' lists of safety functions, each with its right value.

The values come from an independent integration, or from the sum of the printed figures.
"""

import shlex
from typing import NamedTuple

import sispipe
from sispipe.study import load_study

FOR_THE_SHELL = "Or on the command line:"


class Sample(NamedTuple):
    kind: str  # catalog or register
    text: str
    figure: float  # the PFDavg of its first function, or in high demand its PFH
    sil: int
    overrides: str = ""


def _sheet(text, figure, sil, overrides="architecture.units=1"):
    return Sample("catalog", text, figure, sil, f"target=none {overrides}")


def _register(text, figure, sil, overrides=""):
    return Sample("register", text, figure, sil, overrides)


SAMPLES = {
    "a mission time in a sheet": _sheet("Stage;Type;λDU [FIT];PTC;Mission time\nvalve;V9;135;95%;20 years", 1.15e-3, 2),
    "conditions in titles": _sheet(
        "Data for a 3-year proof test interval\nMTTR 72 Hours PTI 3.0 Years\nModel;λdu;λdd\nM1;9e-8;2.6e-6", 4.155e-4, 3
    ),
    "partial strokes in a label": _sheet(
        "Dangerous undetected failures;λDU [FIT];200\nDangerous detected failures, PST;λDD [FIT];670", 8.823e-4, 3
    ),
    "a diagnostic interval": _sheet("Model;M2\nλ DU;4.1E-07\nDiagnostic Test Interval (DTI) (hours);24", 1.80e-3, 2),
    "a SIL under another name": _sheet(";Profile 1\nλDD;5 FIT\nλDU;104 FIT\nSIL AC;SIL1", 4.563e-4, 1),
    "a header of two rows": _sheet(
        "Product Type;Product Reference;SIL;PTI = 1 year;\n;;;PFDG;PFHG\nCPU;C5;SIL3;4.6E-07;1.05E-10\n"
        "Input;I8;SIL3;5.9E-06;1.35E-09",
        1.455e-9,
        3,
        "architecture.units=1 target.demand=high",
    ),
    "a heading of two rows": _sheet(
        "Attribute;Operation;\n;Single;Dual\nλ DD;1.9E-06;2.0E-06\nλ DU;1.4E-10;1.3E-10",
        1.58e-5,
        4,
        "architecture.units=[Single]",
    ),
    "a column of explanations": _sheet(
        "Parameter;Value;Meaning\nλ S;90 FIT;Rate of safe failures\nλ DU;11 FIT;Rate of hidden failures", 4.83e-5, 4
    ),
    "long labels": _sheet(
        "Mean Time To Repair (MTTR);24 h\nTotal failure rate for dangerous detected failures (λDD);131 FIT\n"
        "Total failure rate for dangerous undetected failures (λDU);51 FIT",
        2.28e-4,
        3,
    ),
    "one row for each function": _register(
        "SIF ID;Target SIL;Tag;Model;Voting;Logic solver;Final element tags;Proof test interval\n"
        "A;3;PT-5A/B/C;P;2oo3;PLC-2;XV-5;12 months\nB;2;LT-6;L;1oo1;PLC-2;XV-6;24 months",
        6.03e-3,  # 5.97e-3, and another 14 FIT x half a year for the logic solver's longer interval
        2,
        "architecture.beta=5% catalog.rate_unit=fit catalog.components=[{stage:s,name:P,lambda_du:62},"
        "{stage:s,name:L,lambda_du:115},{stage:PLC-2,name:PLC-2,lambda_du:14},{stage:XV-5,name:XV-5,lambda_du:1350},"
        "{stage:XV-6,name:XV-6,lambda_du:1350}]",
    ),
    "groups under a header": _register(
        "SIF No.;Initiator;;;;Logic Solver;;;Final Element;;;;Total PFD\n;Tag;Configuration;TI (Hrs);PFDavg;"
        "Configuration;TI (Hrs);PFDavg;Tag;Configuration;TI (Hrs);PFDavg\n"
        "4;TT-4;2oo3;8760;1.7E-05;1oo1;8760;4.0E-06;XV-4;1oo1;8760;5.6E-03;5.621E-03",
        5.62e-3,
        2,
    ),
    "the PFDavg of each group": _register(
        "Tag;Voting;β;T1;PFDavg\nFT-3A/B/C;2oo3;10%;1 year;1.4E-04\nPLC;1oo1;;1 year;2E-05\n"
        "XV-3/4;1oo2;10%;1 year;1.3E-03",
        1.46e-3,
        2,
    ),
    "results beside rates": _register(
        "Equipment;Voting;λDU Hours;β (%);CPT (%);MT (Years);Ti (YEARS);PFDAVG\n"
        "Sensor;2oo3;6.0E-08;10;99;15;1;2.65E-05\n"
        "Ball;1oo1;1.32E-07;0;95;20;1;5.78E-04\n;;;;;;Total;6.05E-04",
        1.16e-3,
        2,
    ),
    "the HFT of each group": _register(
        "Tag;Voting;HFT;Device type;λDU [FIT];λDD [FIT];λS [FIT];β;T1\nPT-2A/B;1oo2;1;B;150;400;150;5%;1 year\n"
        "PLC;1oo1;0;B;5;1400;1400;;1 year\nXV-3/4;1oo2;1;A;900;0;300;10%;1 year",
        4.78e-4,
        2,
        "target.route=1h",
    ),
    "a plain PFD": _register(
        "Tag;Voting;T1;PFD\nPT-2A/B;1oo2;1 year;4e-3\nPLC;1oo1;1 year;1e-4\nXV-3/4;1oo2;1 year;2.5e-2", 2.9e-2, 1
    ),
    "an interval given once": _register(
        "T1;Tag;λDU [FIT];λDD [FIT]\n4 years;PT-2;40;300\n;PLC;5;1400\n;XV-3;1200;0",
        2.15e-2,
        1,
        "architecture.proof_test_hours=35040",
    ),
    "settings above the header": _register(
        "Proof test interval;3 years\nMTTR;72 hours\nTag;λDU [FIT];λDD [FIT]\nPT-2;60;900\nK-2;70;200", 1.79e-3, 2
    ),
    "a mission time in a register": _register(
        "Tag;λDU [FIT];PTC;T1;Mission time\nXV-3;135;95%;1 year;20 years", 1.15e-3, 2
    ),
    "neighbours with other intervals": _register(
        "SIF;Tag;λDU [FIT];PTC;T1\nA;XV-3;500;70%;1 year\nB;LS-3;200;;3 years\nC;LS-4;200;;5 years", 8.07e-3, 2
    ),
    "a total": _register("Stage;Model;PFD\nin;I8;4.5E-06\nCPU;C5;2.4E-04\n;Total for the loop:;2.445E-04", 2.445e-4, 3),
    "a row without a tag": _register(
        "Tag;Model;Voting;λDU [FIT];λDD [FIT];β;T1\nPT-2A/B/C;Sensor;2oo3;80;260;5%;1 year\n;Amplifier;;250;900\n"
        "XV-3/4;Ball;1oo2;900;0;10%;1 year",
        4.91e-4,
        3,
    ),
    "Markdown": _register(
        "| Subsystem | Voting | lambda_DU (/hr) |\n|:--|---|--:|\n| **PT** | 2oo3 | 5.4E-07 |\n| K | 1oo1 | 7.9E-08 |",
        3.69e-4,
        3,
    ),
    "cells in words": _register("SIF;SIL target;Tag;λDU [FIT];T1\nA;SIL 1 (interim);FT-2;95;12-month", 4.17e-4, 3),
}


def arguments_for(folder, sample):
    (folder / "table.csv").write_text(sample.text, encoding="utf-8")
    return [f"{sample.kind}.file={folder / 'table.csv'}", "validator=none", *sample.overrides.split()]


def line_to_paste(message):
    lines = message.splitlines()
    return shlex.split(lines[lines.index(FOR_THE_SHELL) + 1]) if FOR_THE_SHELL in lines else []


def with_the_remedy(arguments):
    """The arguments with which the table loads, once the line of a refusal is pasted."""
    try:
        load_study(None, arguments)
    except sispipe.InputError as error:
        return [*arguments, *line_to_paste(str(error))]
    return arguments


def loaded(folder, name, *overrides):
    return load_study(None, [*with_the_remedy(arguments_for(folder, SAMPLES[name])), *overrides])
