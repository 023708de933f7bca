"""The XML parts of an XLSX archive that its sheets refer to.

They are parsed here because openpyxl's streaming mode, which alone is safe on large files, tells of neither merged
cells nor raised text, gives a formula or its value but not both, and reports any workbook as not yet calculated.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS

from sispipe.study.notation.footnotes import RAISED_DIGITS
from sispipe.study.tables.table import RaisedText, text_cell

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")  # how a line break or another control character is saved
_RAISE_FIGURES = str.maketrans("0123456789-−–+()", RAISED_DIGITS + "⁻⁻⁻⁺⁽⁾")
_RAISE_LETTERS = str.maketrans("abcdefghijklmnoprstuvwxyz", "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ")
_TRUE, _FALSE = ("1", "true"), ("0", "false")


class WorkbookParts:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        path = _target_of_kind(self._relationships(""), "officeDocument") or "xl/workbook.xml"
        root, related = self._root(path), self._relationships(path)
        self.namespace = root.tag.removesuffix("workbook")  # in braces, as it stands before each tag
        self.sheet_paths = dict(_worksheets(root, related))  # by title
        self.awaits_calculation = _awaits_calculation(root)
        self.counts_from_1904 = any(part.get("date1904") in _TRUE for part in root.iterfind("{*}workbookPr"))
        styles = _target_of_kind(related, "styles") or "xl/styles.xml"
        self.format_codes = _format_codes(self._root(styles)) if styles in archive.namelist() else {}  # by style
        strings = _target_of_kind(related, "sharedStrings") or "xl/sharedStrings.xml"
        items = self.elements(strings, "si") if strings in archive.namelist() else ()
        self.shared_texts = [self.text_of(item) for item in items]

    def elements(self, path: str, *names: str) -> Iterator[Element]:
        """Each is emptied after its turn, so that a long part is never held whole."""
        tags = {self.namespace + name for name in names}
        with self._archive.open(path) as part:
            for _, element in ElementTree.iterparse(part):
                if element.tag in tags:
                    yield element
                    element.clear()

    def text_of(self, item: Element) -> str | None:
        """A shared or inline string is plain text, or runs that each have their own font."""
        text_tag = self.namespace + "t"
        start, runs = item.findtext(text_tag, ""), item.findall(self.namespace + "r")
        if not runs:
            return text_cell(unescaped(start))
        pieces = [(unescaped(run.findtext(text_tag, "")), _is_raised(run)) for run in runs]
        plain = text_cell(unescaped(start) + "".join(text for text, _ in pieces))
        shown = text_cell(unescaped(start) + "".join(_raised(text) if high else text for text, high in pieces))
        if shown == plain or plain is None:
            return plain
        marked = RaisedText(shown)
        marked.plain = plain
        return marked

    def _root(self, path: str) -> Element:
        return ElementTree.fromstring(self._archive.read(path))

    def _relationships(self, path: str) -> dict[str, tuple[str, str]]:
        """Return, by id, the kind and the path of each part that this one refers to."""
        folder, name = posixpath.split(path)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in (self._root(listing) if listing in self._archive.namelist() else ())
        }


def unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    code_units = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return code_units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _target_of_kind(related: dict[str, tuple[str, str]], wanted: str) -> str | None:
    return next((path for kind, path in related.values() if kind == wanted), None)


def _worksheets(root: Element, related: dict[str, tuple[str, str]]) -> Iterator[tuple[str, str]]:
    for sheet in root.iterfind("{*}sheets/{*}sheet"):
        link = next((value for name, value in sheet.items() if name.endswith("}id")), "")
        kind, path = related.get(link, ("", ""))
        if kind == "worksheet":
            yield unescaped(sheet.attrib["name"]), path


def _awaits_calculation(root: Element) -> bool:
    """Tell whether the writer says that the values saved with the formulas may not be their results."""
    return any(
        settings.get("fullCalcOnLoad") in _TRUE
        or settings.get("calcCompleted") in _FALSE
        or (settings.get("calcMode") == "manual" and settings.get("calcOnSave") in _FALSE)
        for settings in root.iterfind("{*}calcPr")
    )


def _format_codes(styles: Element) -> dict[int, str]:
    own = {int(entry.attrib["numFmtId"]): entry.get("formatCode", "") for entry in styles.iterfind("{*}numFmts/*")}
    codes = BUILTIN_FORMATS | own
    return {
        style: unescaped(codes.get(int(entry.get("numFmtId", 0)), "General"))
        for style, entry in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    }


def _is_raised(run: Element) -> bool:
    return any(position.get("val") == "superscript" for position in run.iterfind("{*}rPr/{*}vertAlign"))


def _raised(text: str) -> str:
    """One raised letter is a footnote mark. Several are a word, or the `e` of an exponent."""
    is_one_letter = len(text.strip("() ")) == 1
    return (text.lower().translate(_RAISE_LETTERS) if is_one_letter else text).translate(_RAISE_FIGURES)
