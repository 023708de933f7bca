"""docs/tutorial.md, followed word for word, prints what it shows."""

import csv
import re
import shlex

from tests.cli.support import run
from tests.support import ROOT

PAGE = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")


def words(text):
    return " ".join(text.split())


def edit(folder, diff):
    """Take the lines marked - out of the file, and add those marked + at its end."""
    head, *changes = diff.splitlines()
    path = folder / head.removeprefix("--- ")
    lines = path.read_text(encoding="utf-8").splitlines()
    for change in changes:
        (lines.remove if change.startswith("-") else lines.append)(change[1:])
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def check_command(folder, block):
    command, *shown = block.splitlines()
    program, *arguments = shlex.split(command.removeprefix("$ "))
    ran = run(folder, *arguments, program=program, environment={"COLUMNS": "160"})
    assert ran.returncode == 0, ran.stdout + ran.stderr
    rest = words(ran.stdout)
    for line in filter(None, map(words, shown)):
        assert line in rest, f"{command} does not print, in this order: {line}"
        rest = rest.partition(line)[2]


def test_the_commands_print_what_is_shown_and_end_with_the_report(tmp_path):
    for form, block in re.findall(r"```(\w+)\n(.*?)```", PAGE, re.DOTALL):
        {"console": check_command, "diff": edit}[form](tmp_path, block)
    report = max(tmp_path.glob("outputs/*/*/report.html"), key=lambda path: path.stat().st_mtime)
    text = report.read_text(encoding="utf-8")
    for quoted in ("SIL-SEP-001", "8.76e-4", "50 months"):
        assert quoted in PAGE
        assert quoted in text


def test_the_tables_are_parts_of_the_example_sheets():
    tables = re.findall(r"^\*\*The \w+\*\*, `(.*?)`.*?\n\n(.*?)\n\n", PAGE, re.DOTALL | re.MULTILINE)
    assert len(tables) == 3
    for name, table in tables:
        headers, _, *shown = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines())
        with (ROOT / "examples" / name).open(encoding="utf-8-sig", newline="") as sheet:
            rows = [[row[header] for header in headers] for row in csv.DictReader(sheet)]
        assert shown == rows[-len(shown) :]
