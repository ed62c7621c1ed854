"""Reproduce Marques-Pita & Rocha 2013, and write docs/paper.md.

    python scripts/reproduce_paper.py [--quick] [-o FILE]

It confirms each of the wild type's minimal configurations by SAT, which takes a few minutes.
`--quick` confirms a sample, skips the largest basins, and prints the page instead of writing it.
"""

import argparse
import random
import shlex
import subprocess
import sys
import textwrap
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import paper_claims as claims
from confirm_mcs import confirm
from paper_claims import Row, expect

import canalsat
from canalsat.control.mcs import MinimalConfigurations
from canalsat.network.text import write_text

PAGE = Path(__file__).parents[1] / "docs" / "paper.md"
DISRUPTED = ("SLP_1", "SLP_2", "SLP_3", "SLP_4", "hh_2", "hh_4", "ptc_1", "CI_4")
QUICK_SAMPLE = 300
BASIN = "canalsat basin spn --to wild-type --from"
VERIFY = "canalsat verify spn --to wild-type --from"
NONE, HOLDS, FAILS = "no state converges", "it converges", "it does not converge"

CHAVES = (
    (
        "First necessary condition: ptc_3=1",
        (
            "It holds: without proteins, no state with ptc_3=0 converges.",
            "no-proteins,ptc_3=0",
            NONE,
        ),
        ("With proteins allowed it is not necessary, as the paper says.", "ptc_3=0", None),
    ),
    (
        "Second necessary condition: wg_4=1, en_1=1 or ci_4=1",
        ("It holds.", "no-proteins,wg_4=0,en_1=0,ci_4=0", NONE),
        (
            "The paper conjectures from its sample that wg_4=1 alone is necessary. This proves it.",
            "no-proteins,wg_4=0",
            NONE,
        ),
    ),
    (
        "Sufficient condition: wg_4=1 and ptc_3=1",
        ("It holds with everything else off.", "wg_4=1,ptc_3=1,*=0", HOLDS),
        ("So does the variant with PTC_3.", "wg_4=1,PTC_3=1,*=0", HOLDS),
        (
            "It fails if other genes may start on, which is the paper's caveat.",
            "no-proteins,wg_4=1,ptc_3=1",
            FAILS,
        ),
    ),
)


def prose(text: str) -> str:
    return textwrap.fill(" ".join(text.split()), 100, break_on_hyphens=False)


def shell(*commands: str) -> str:
    return "\n".join(["```sh", *commands, "```"])


def table(rows: Iterable[Row]) -> str:
    header = [("claim", "paper", "canalsat", "note"), ("---",) * 4]
    return "\n".join(f"| {' | '.join(row)} |".replace("|  |", "| |") for row in [*header, *rows])


def chaves() -> Iterator[str]:
    """Each condition, with the commands that settle it and the first sentences that they print."""
    for title, *steps in CHAVES:
        yield f"### {title}"
        for statement, start, outcome in steps:
            verifying = outcome in (HOLDS, FAILS)
            command = f"{VERIFY if verifying else BASIN} {shlex.quote(start)}"
            if verifying:
                converges = canalsat.verify("spn", "wild-type", from_=start).converges
                expect(converges == (outcome == HOLDS), statement)
            else:
                size = canalsat.basin("spn", "wild-type", from_=start).size
                expect((size == 0) == (outcome == NONE), statement)
            arguments = [sys.executable, "-m", *shlex.split(command)]
            printed = subprocess.run(arguments, capture_output=True, text=True, check=False).stdout
            answer = printed.split("\n\n")[0].strip()
            expect(answer, f"`{command}` gives an answer")
            yield from (prose(statement), f"```console\n$ {command}\n{answer}\n```")


def confirmation(found: MinimalConfigurations, quick: bool) -> str:
    mcs = [schema.literals for schema in found.configurations]
    tally = confirm(
        found.network, "wild-type", random.Random(0).sample(mcs, QUICK_SAMPLE) if quick else mcs
    )
    print(tally, file=sys.stderr)
    expect(tally.checked == tally.converge == tally.minimal, "SAT confirms every MC")
    which = f"a sample of {tally.checked:,}" if quick else f"all {tally.checked:,}"
    return prose(
        f"""The MCs come from a BDD. Independently of it, SAT confirms that {which} converge and
        that none has an enput to spare. Unfolding on the DCM, the paper's only test, confirms
        {tally.unfold:,} and misses {tally.checked - tally.unfold:,}: it forgets how unknown nodes
        are correlated, so no search by unfolding could find those."""
    )


def page(quick: bool) -> Iterator[str]:
    yield "# The paper, reproduced"
    yield prose(
        """This page sets the results of Marques-Pita & Rocha 2013 (PLoS ONE 8(3), e55946) on the
        segment polarity network beside canalsat's, which are exact. The paper's figures are those
        of its text and tables. Terms are defined in [concepts](concepts.md).
        `python scripts/reproduce_paper.py` computes every value and writes this page."""
    )
    yield prose(
        """Most differences have one reason, marked †: the paper has only the MCs that its random
        search found, and canalsat has all of them."""
    )
    yield from ("## Single automata", shell("canalsat schemata spn wg_1 CIR_1"))
    yield table(claims.automata())
    yield from ("## One cell", shell("canalsat mcs spn-cell --to I1"), table(claims.one_cell()))
    yield from ("## Attractors and basins", shell("canalsat attractors spn --basins"))
    yield table(claims.landscape(basins=not quick))

    yield "## Minimal configurations of the wild type"
    yield prose(
        """The paper studies four sets. It counts the four held SLP nodes as enputs, and so does
        this page."""
    )
    yield shell(
        "canalsat mcs spn --to wild-type                           # all: the paper's wt",
        "canalsat mcs spn --to wild-type --smallest                # smallest: min",
        "canalsat mcs spn --to wild-type --through initial         # trajectory: bio",
        "canalsat mcs spn --to wild-type --compatible no-proteins  # no proteins: noP",
        "canalsat mcs spn --to wild-type --two-symbol --beta 8",
    )
    sets = {
        name: canalsat.mcs("spn", "wild-type", limit=None, timeout=None, **options)
        for name, options in claims.SETS.items()
    }
    yield from (table(claims.minimal_configurations(sets)), confirmation(sets["all"], quick))
    yield "## Macro-level canalization"
    yield prose(
        """The paper gives the upper bounds of n_r and n_s, and estimates them. The relative
        n_r\\* divides by all 60 nodes."""
    )
    yield table(claims.measures(sets))
    yield from ("## Enput power", shell("canalsat power spn --to wild-type"), table(claims.power()))

    yield "## The conditions of Chaves et al."
    yield prose(
        """The paper discusses three conditions for the wild type from Chaves et al.
        2005, who assume that no protein but SLP is present at first. That is the pattern
        `no-proteins`."""
    )
    yield from chaves()

    yield from ("## Disruption", shell("canalsat disrupt spn --from initial --node SLP_1"))
    started = time.monotonic()
    study = {node: canalsat.disrupt("spn", "initial", node) for node in DISRUPTED}
    print(f"Disruption study: {time.monotonic() - started:.1f} s", file=sys.stderr)
    yield prose(
        f"""The paper runs 10,000 trials of 500 noisy steps for each of 8 enputs and 21 noise levels
        ζ. canalsat computes the same probabilities on Markov chains of at most
        {max(found.reachable for found in study.values()):,} states. Outcomes too rare to show in
        10,000 trials are marked ‡."""
    )
    yield table(claims.disruption(study))


def main() -> None:
    parser = argparse.ArgumentParser(description="Reproduce the paper and write its docs page.")
    parser.add_argument("--quick", action="store_true", help="check a sample and print the page")
    parser.add_argument("-o", "--output", type=Path, help="default: docs/paper.md")
    options = parser.parse_args()
    text = "\n\n".join(page(options.quick)) + "\n"
    if options.quick and not options.output:
        print(text, end="")
    else:
        write_text(options.output or PAGE, text)
        print(f"Wrote {options.output or PAGE}.")


if __name__ == "__main__":
    main()
