"""Headers that name one of a function's three groups of hardware, as in `Sensor voting` or `final_element.tag`."""

import re
from dataclasses import replace

from sispipe.study.catalog.planning.meanings import as_unknown
from sispipe.study.tables.headers import Header, Vocabulary

_WORDS = {
    "sensor": "sensors?|sensing elements?|initiators?|initiating (?:device|element)s?|transmitters?|inputs?|se"
    "|sensor(?:en|ik)|capteurs?",
    "logic": "logic solvers?|logic|ls|plc|logik|logique",
    "final_element": "final (?:control )?(?:element|device)s?|fe|fce|valves?|outputs?|aktor(?:en|ik)?|stellglied(?:er)?"
    "|actionneurs?",
}
_GROUP = re.compile(
    rf"(?<![^\W_])(?:{'|'.join(f'(?P<{group}>{words})' for group, words in _WORDS.items())})".replace(" ", "[ _-]?")
    + r"(?:\(s\))?(?:[ _](?:sub-?system|part|group)(?![^\W_])(?![ _]pf))?(?:[ _#]*[1-9](?![\w.,]))?(?![^\W_])",
    re.IGNORECASE,
)
_MEANS_MORE = re.compile(r"inputs?|outputs?|se|ls|fe", re.IGNORECASE)  # alone, it may head a signal's type
_AROUND = re.compile(r"^[\s._:/-]+|[\s._:/-]+$|\(\s*\)")
# What a column of the function means where it stands within one of its groups. A rating can only lower the SIL.
_WITHIN_A_GROUP = {"sil": "device_sil", "rrf_min": "printed_rrf"}


def group_named_in(text: str) -> str:
    return str(match.lastgroup) if (match := _GROUP.search(text)) else ""


class GroupedVocabulary(Vocabulary):
    """A header that is known without its group's word has that group as its `part`. The word alone heads the tags."""

    def _header_of(self, text: str) -> Header:
        whole, match = super()._header_of(text), _GROUP.search(text)
        if match is None or (whole.is_known and whole.has_fitting_unit and not _GROUP.search(whole.unit)):
            return whole
        rest = _AROUND.sub("", f"{text[: match.start()]} {text[match.end() :]}").strip()
        rest = rest[1:-1] if rest.startswith("(") and rest.endswith(")") else rest
        if not rest and _MEANS_MORE.fullmatch(match[0]):
            return whole
        inner = self.header_of(rest) if rest else replace(self.header_of("tag"), is_tentative=True)
        header = replace(inner, text=whole.text, part=str(match.lastgroup))
        if inner.name in _WITHIN_A_GROUP and not re.search("target|req", rest, re.IGNORECASE):
            return self.renamed(header, _WITHIN_A_GROUP[inner.name])
        return header if inner.is_known and inner.name != "description" else as_unknown(header)
