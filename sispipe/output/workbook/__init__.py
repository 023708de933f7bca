"""results.xlsx: the summary, the design, the bill of materials and the test plan, with numbers as numbers."""

from sispipe.domain.results.result import Progress
from sispipe.output.content.outcomes import RunOutcome
from sispipe.output.progress import counting
from sispipe.output.workbook.sheets import sheets_of
from sispipe.output.workbook.xlsx import xlsx_bytes


def workbook_bytes(run: RunOutcome, progress: Progress | None = None) -> bytes:
    return xlsx_bytes(counting(sheets_of(run), progress))
