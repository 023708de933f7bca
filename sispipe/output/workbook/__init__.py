"""results.xlsx: the summary, the design, the bill of materials and the test plan, with numbers as numbers."""

from sispipe.output.content.outcomes import RunOutcome
from sispipe.output.workbook.sheets import sheets_of
from sispipe.output.workbook.xlsx import xlsx_bytes


def workbook_bytes(run: RunOutcome) -> bytes:
    return xlsx_bytes(sheets_of(run))
