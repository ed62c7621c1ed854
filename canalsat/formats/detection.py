"""The formats by name, and which one a text is in. Extensions say nothing: most are `.txt`."""

import re
from collections import Counter
from functools import partial
from importlib import import_module
from itertools import islice

from canalsat.formats.reading import cell_lines
from canalsat.network.errors import InputError, suggest
from canalsat.network.model import Network
from canalsat.network.syntax import QUOTED
from canalsat.network.text import MAX_TEXT_BYTES, Source, brief, tidy, too_large

FORMATS = (
    *("bnet", "booleannet", "aeon", "sbml", "ginsim"),
    *("cnet", "cnet-bns", "cnet-cana", "cell-collective"),
)
_ALIASES = {
    "boolnet": "bnet",
    "pyboolnet": "bnet",
    "sbml-qual": "sbml",
    "ginml": "ginsim",
    "zginml": "ginsim",
    "bns": "cnet-bns",
    "cana": "cnet-cana",
    "cellcollective": "cell-collective",
}
_XML = r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(sbml|gxl|html|svg|graphml)[\s>])"
_DECISIVE = {
    "bnet": r'(?i)"?targets"?\s*[,;\t]\s*"?(factors|functions)\b',
    "cnet": r"(?i)\.v[\s,;]+[0-9]|\.n[\s,;]+[0-9]+[\s,;]+[0-9]",
}
_TYPICAL = {
    "aeon": r"\$\s*[^\s,;]+\s*:|[^\s,;]+\s*-[>|?]\??\s*[^\s,;]+$",
    "booleannet": r"[^=,]*\*\s*=",
    "cell-collective": r"(?:[^=,;\t]|,(?=[0-9])|\t+(?==))+=",
    "table": r'(?:"?[0-9]"?[,;\s]*)++$',
    "bnet": r"[^,;\t]*[,;\t]|.{1999}",
}
_OTHERS = {
    r"(?i)\s*node\s+\w+\s*\{": "a MaBoSS model, which is probabilistic. Export its logic as bnet",
    r'(?is)\s*\{(?=.*"variables"\s*:).*"range(from|to)"': (
        "a multi-valued model of BMA (BioModelAnalyzer). Make it Boolean first, as with "
        "biodivine-aeon, and export it as bnet"
    ),
    r'\s*(\{\s*"|\[\s*[{"])': "JSON. Export the model as bnet or SBML-qual",
    r"%PDF": "a PDF document. Copy the rules into a text file",
    r"\{\\rtf": "rich text. Save it as plain text",
}


def format_named(name: str) -> str:
    """The standard spelling of a format's name."""
    key = str(name).strip().lower().replace("_", "-").replace(" ", "-")
    if (key := _ALIASES.get(key, key)) not in FORMATS:
        raise InputError(
            f"--format: there is no format {brief(name)}.{suggest(key, FORMATS)} The formats "
            f"are {', '.join(FORMATS)}."
        )
    return key


def detect(text: str) -> str | None:
    """The format that most of the first lines are in. "table" is one CSV truth table."""
    if re.match(_XML, text):
        root = re.search(r"<(?:\w{1,40}:)?(sbml|gxl)[\s>]", text)
        return root and {"sbml": "sbml", "gxl": "ginsim"}[root[1]]
    votes: Counter[str] = Counter()
    for _, line in islice(cell_lines(Source("", text)), 200):
        line = line[:2000]
        for name, pattern in _DECISIVE.items():
            if re.match(pattern, line):
                return name
        bare = re.sub(QUOTED, lambda cell: cell[0] if len(cell[0]) == 3 else "x", line)
        kinds = (name for name, pattern in _TYPICAL.items() if re.match(pattern, bare))
        votes.update(islice(kinds, 1))
    if votes["booleannet"]:
        # Its initial states look like Cell Collective's rules, and may be the greater part.
        votes["booleannet"] += votes.pop("cell-collective", 0)
    if votes["table"] > 1 and votes["table"] >= votes["bnet"]:
        return "table"
    votes["bnet"] += votes.pop("table", 0)
    return next((name for name, count in votes.most_common(1) if count), None)


def _unrecognised(source: Source) -> InputError:
    if not any(cell_lines(source)):
        return InputError(
            f"{source.name}: it is empty, or holds only comments. Check that the export or the "
            "copy is complete."
        )
    if re.match(_XML, source.text):
        return InputError(
            f"{source.name}: this is a web page or other XML, not SBML-qual or GINML. Download "
            "or export the model file itself."
        )
    return source.error(
        next(cell_lines(source)).start,
        "this is in no format that canalsat reads. Write rules as in 'a, b & !c', or name the "
        f"format with --format: {', '.join(FORMATS)}.",
    )


def read_model(text: str, name: str, format: str | None = None) -> Network:
    """The network in a decoded text. A reader is imported only when its format turns up."""
    is_xml = format in ("sbml", "ginsim") or (not format and re.match(_XML, text))
    if not is_xml and len(text) > MAX_TEXT_BYTES:
        raise too_large(name, MAX_TEXT_BYTES)
    source = Source(name, tidy(text))
    if re.search(r"[\0-\x08\x0e-\x1a]", re.sub("#.*", "", source.text[:4000])):
        raise InputError(
            f"{name}: this is not a text file, or it holds control characters. Export the model "
            "as text, or unpack it if it is compressed by other means than zip."
        )
    for pattern, reason in () if format else _OTHERS.items():
        if re.match(pattern, source.text):
            raise InputError(f"{name}: this is {reason}.")
    if format in (None, "cell-collective"):
        found = detect(source.text)
        format = found if not format or found == "table" else format
    if format is None:
        raise _unrecognised(source)
    module, _, dialect = format.replace("cell-", "cell_").partition("-")
    if format == "table":
        read = import_module("canalsat.formats.readers.cell_collective").read_table
    else:
        read = import_module(f"canalsat.formats.readers.{module}").read
    network: Network = (partial(read, dialect=dialect) if dialect else read)(source.text, name)
    return network
