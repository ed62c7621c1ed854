"""Write the segment polarity network for a ring of any multiple of four cells.

    python scripts/spn_ring.py 40 ring40.bnet

also writes ring40.toml, with the holds and the patterns repeated around the ring. The bundled
`spn` is the ring of four.
"""

import argparse
import textwrap
from pathlib import Path

from canalsat.network.errors import InputError
from canalsat.network.text import write_text

CITATION = """\
# Albert & Othmer 2003, J. Theor. Biol. 223(1), 1-18, in the synchronous form of
# Marques-Pita & Rocha 2013, PLoS ONE 8(3), e55946. Lower case is mRNA, upper case protein.
"""

# {i} is the cell, {l} and {r} its neighbours.
RULES = {
    "SLP": "SLP_{i}",
    "wg": "(SLP_{i} & CIA_{i} | wg_{i} & (SLP_{i} | CIA_{i})) & !CIR_{i}",
    "WG": "wg_{i}",
    "en": "(WG_{l} | WG_{r}) & !SLP_{i}",
    "EN": "en_{i}",
    "hh": "EN_{i} & !CIR_{i}",
    "HH": "hh_{i}",
    "ptc": "CIA_{i} & !EN_{i} & !CIR_{i}",
    "PTC": "ptc_{i} | PTC_{i} & !HH_{l} & !HH_{r}",
    "PH": "PTC_{i} & (HH_{l} | HH_{r})",
    "SMO": "!PTC_{i} | HH_{l} | HH_{r}",
    "ci": "!EN_{i}",
    "CI": "ci_{i}",
    "CIA": "CI_{i} & (!PTC_{i} | hh_{l} | hh_{r} | HH_{l} | HH_{r})",
    "CIR": "CI_{i} & PTC_{i} & !hh_{l} & !hh_{r} & !HH_{l} & !HH_{r}",
}

# What is on in a cell at rest; these are the patterns of `spn-cell`.
I1 = "PTC ci CI CIR"
I2 = "ptc PTC PH SMO ci CI CIA"
I3 = "en EN hh HH SMO"
I4 = "en EN hh HH PTC"
I5 = f"wg WG {I2}"
PARASEGMENTS = {
    "initial": ("en hh", "ptc ci", "ptc ci", "wg ptc ci"),
    "wild-type": (I3, I2, I1, I5),
    "wild-type-ptc": (I4, I2, I1, I5),
    "wild-type-two-wg": (I3, I5, I1, I5),
    "wild-type-two-wg-ptc": (I4, I5, I1, I5),
    "ectopic": (I2, I3, I5, I1),
    "ectopic-ptc": (I2, I4, I5, I1),
    "ectopic-two-wg": (I5, I3, I5, I1),
    "ectopic-two-wg-ptc": (I5, I4, I5, I1),
    "no-segmentation": (I1, I1, I1, I1),
    "broad-stripe": (I3, I3, I5, I5),
}


def rules_text(cells: int) -> str:
    lines = [f"# Segment polarity network of Drosophila, a ring of {cells} cells.\n{CITATION}"]
    lines.append("targets, factors")
    for i in range(1, cells + 1):
        near = {"i": i, "l": (i - 2) % cells + 1, "r": i % cells + 1}
        lines += ["", *(f"{node}_{i}, {rule.format(**near)}" for node, rule in RULES.items())]
    return "\n".join(lines) + "\n"


def _entry(name: str, items: list[str]) -> str:
    text = ", ".join(items)
    if len(name) + len(text) < 90:
        return f'{name} = "{text}"'
    return f'{name} = """\n{textwrap.fill(text, 96)}"""'


def patterns_text(cells: int) -> str:
    ring = range(1, cells + 1)
    proteins = [node for node in RULES if node.isupper() and node != "SLP"]
    lines = [
        "version = 1",
        f'description = "Drosophila segment polarity, {cells} cells (Albert & Othmer 2003)"',
        _entry("hold", [f"SLP_{i}={(i - 1) % 4 // 2}" for i in ring]),
        "\n[patterns]",
        _entry("no-proteins", [f"{node}_{i}=0" for i in ring for node in proteins]),
    ]
    for name, unit in PARASEGMENTS.items():
        on = [f"{node}_{i}=1" for i in ring for node in unit[(i - 1) % 4].split()]
        lines.append(_entry(name, [*on, "*=0"]))
    lines += [
        "\n[grid]",
        f"rows = {[str(i) for i in ring]}".replace("'", '"'),
        f"columns = {list(RULES)}".replace("'", '"'),
        'node = "{column}_{row}"',
        '\n[claims.development]\nfrom = "initial"\nto = "wild-type"\nconverges = true\nsteps = 6',
    ]
    return "\n".join(lines) + "\n"


def write_ring(cells: int, path: Path) -> Path:
    """Write the model to `path` and its pattern file beside it."""
    write_text(path, rules_text(cells))
    write_text(path.with_suffix(".toml"), patterns_text(cells))
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the segment polarity network for a ring.")
    parser.add_argument("cells", type=int, help="a multiple of four")
    parser.add_argument("output", type=Path, nargs="?", help="default: spn-CELLS.bnet")
    options = parser.parse_args()
    if options.cells < 4 or options.cells % 4:
        parser.error(f"a parasegment has four cells, so {options.cells} cannot close a ring")
    try:
        path = write_ring(options.cells, options.output or Path(f"spn-{options.cells}.bnet"))
    except InputError as error:
        parser.error(str(error))
    print(f"Wrote {path} and {path.with_suffix('.toml')}.")


if __name__ == "__main__":
    main()
