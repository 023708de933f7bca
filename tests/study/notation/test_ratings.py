"""The classes and levels of a certificate, as they are worded."""

import pytest

from sispipe.study.notation.ratings import device_type, fault_tolerance, integrity_level

READ = {
    device_type: {"Type B": "B", "A (only hardware)": "A", "Typ A": "A", "B acc. to IEC 61508-2": "B", "b¹": "B"},
    integrity_level: {
        **dict.fromkeys(["SIL 2 capable", "SIL2/3", "SIL II", "2.0", "SIL 2 (HFT = 0), SIL 3 (HFT = 1)"], 2),
        **dict.fromkeys(["SC 3 (SIL 3 capable)", "up to SIL 3", "SIL CL 3", "SIL3 (IEC 61508)", "bis SIL 3"], 3),
        "3 (SIL 1 without diagnostics)": 1,
    },
    fault_tolerance: {"HFT = 1": 1, "0 (1oo1)": 0, "1 (1oo2D)": 1, "2": 2},
}
REFUSED = {
    device_type: ["A/B", "A (B with display)", "C", "Ball"],
    integrity_level: ["not SIL 2", "SIL 3 (pending)", "SIL 5", "-3", "2.5", "23", "< 3", "HFT 1"],
    fault_tolerance: ["0/1", "≥ 1", "1 (with a second valve)", "1.5"],
}


@pytest.mark.parametrize(("read", "text"), [(read, text) for read, texts in READ.items() for text in texts])
def test_read(read, text):
    assert read(text) == READ[read][text]


@pytest.mark.parametrize(("read", "text"), [(read, text) for read, texts in REFUSED.items() for text in texts])
def test_refused(read, text):
    with pytest.raises(ValueError, match="Use"):
        read(text)
