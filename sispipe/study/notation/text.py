"""Bytes to text, and text to names."""

import codecs
import re
import unicodedata
from pathlib import Path

from sispipe.domain.errors import InputError
from sispipe.study.limits import MAX_NAME_CHARACTERS, MEGABYTE

LEGACY_ENCODING = "windows-1252"

# The UTF-32 marks come first: the little-endian one begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# How UTF-8, and the code pages of other scripts, look when they are read as Windows-1252. A Greek λ is ë, and β is â.
_NOT_WESTERN = re.compile(
    r"[ÂÃÎ][¡-¿]|â€|â‚¬|[^\x00-\x7f\xa0]{4}|(?<![^\W\d_])(?i:ë_?(?:[ds][dus]?|tot(?:al)?)?|â_?d?)(?![^\W\d_])"
)
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def read_bytes(path: Path, role: str, max_bytes: int) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"The {role} {path} is not a regular file. Give the path of the file itself.")
        with path.open("rb") as file:
            content = file.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"The {role} {path} does not exist. Check the path.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"The {role} {path} cannot be read: {error}. Check the path and its permissions.") from None
    if len(content) > max_bytes:
        raise InputError(
            f"The {role} {path} is larger than the limit of {max_bytes // MEGABYTE} MB. Remove what the study "
            "does not need."
        )
    return content


def decode(content: bytes, file_name: str) -> tuple[str, str]:
    """Return the text, with every line end as a newline, and the encoding that it was in."""
    for encoding in _candidate_encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == LEGACY_ENCODING and (foreign := _NOT_WESTERN.search(text)):
            line = len(text[: foreign.end()].splitlines())
            raise InputError(
                f"{file_name}, line {line}: {foreign[0]!r} suggests a mix of encodings, or one other than "
                "UTF-8, UTF-16 and Windows-1252. Save the file again as UTF-8."
            )
        if "\x00" not in text:
            return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a")), encoding
    raise InputError(f"{file_name} is not text in UTF-8, UTF-16 or Windows-1252. Save it again as UTF-8.")


def _candidate_encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > len(content[:2000]) // 4:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    return ["utf-8", LEGACY_ENCODING]


def tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def with_plain_widths(text: str) -> str:
    """East Asian keyboards type digits and brackets in a wide form."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def plain_letters(text: str) -> str:
    """Lower the case, drop accents, and give superscripts, subscripts and minus signs their plain form."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text).casefold().replace("−", "-").replace("–", "-")
    return "".join(character for character in decomposed if not unicodedata.combining(character))


def identifier(text: str) -> str:
    """Return a header as a name that budgets and formulas can use: `Floor area` is floor_area."""
    return "_".join(re.findall(r"[^\W_]+", plain_letters(text).replace("λ", " lambda ")))


def checked_name(text: str) -> str:
    """A name that is not valid raises ValueError with the remedy."""
    name = tidy(text)
    if not name or len(name) > MAX_NAME_CHARACTERS:
        raise ValueError(f"Use a name of 1 to {MAX_NAME_CHARACTERS} characters.")
    if _CONTROL.search(name):
        raise ValueError("Remove the control characters from it.")
    return name


def folded(name: str) -> str:
    return tidy(name).casefold()
