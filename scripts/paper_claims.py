"""The paper's claims beside canalsat's results, one function a table of docs/paper.md.

Every figure of ours is computed here. Where a note depends on a result, `expect` tests it.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import product

import canalsat
from canalsat.control.disrupt import Disruption
from canalsat.control.mcs import MinimalConfigurations
from canalsat.control.power import Power
from canalsat.network.patterns import parse_pattern
from canalsat.threshold.wiring import threshold
from canalsat.views.words import percent

Row = tuple[str, str, str, str]
"""A claim, the paper's figure, ours, and the reason for any difference."""

SETS = {
    "all": {},
    "smallest": {"smallest": True},
    "trajectory": {"through": "initial"},
    "no proteins": {"compatible": "no-proteins"},
}
SUBSET, UNSEEN = "†", "‡"
"""Marks for the two recurring reasons, which the page states once."""


def expect(condition: object, statement: str) -> None:
    if not condition:
        raise SystemExit(f"The page would say that {statement}, and that is not so.")


def automata() -> Iterator[Row]:
    [example] = canalsat.schemata("example-automaton").nodes
    [schema] = example.schemata[1]
    ours = f"{example.primes[1]}, {example.schema_counts[1]}, {threshold(schema)}"
    yield "Example automaton, to on: primes, two-symbol schemata, τ", "12, 1, 4", ours, ""
    wg, cir = canalsat.schemata("spn", ["wg_1", "CIR_1"]).nodes
    ours = f"{float(wg.k_e.lower):.2f}, {float(wg.k_s.upper):.2f}"
    yield "wg: k_e, k_s", "1.75, 2.25", ours, ""
    yield "CIR: k_e", "1.08", f"{float(cir.k_e.lower):.2f}", ""
    why = "The paper sums over a row's schemata, where its own equation takes the maximum."
    yield "CIR: k_s", "5.25", f"{float(cir.k_s.upper):.2f}", why


def one_cell() -> Iterator[Row]:
    signals = [
        dict(zip(("SLP", "nWG", "nhh"), row, strict=True)) for row in product((0, 1), repeat=3)
    ]
    single = sum(len(canalsat.unfold("spn-cell", start).patterns) == 1 for start in signals)
    yield "Signal combinations that leave one pattern possible", "6 of 8", f"{single} of 8", ""
    found = canalsat.mcs("spn-cell", "I1")
    mcs = [",".join(f"{n}={s}" for n, s in mc.literals.items()) for mc in found.configurations]
    verdicts = [canalsat.verify("spn-cell", "I1", from_=mc) for mc in mcs]
    expect(all(v.converges and not v.dcm_proves for v in verdicts), "only SAT proves I1's MCs")
    why = "Unfolding only rules out the other four patterns. SAT proves convergence."
    yield "MCs of I1", "nWG=0,nhh=0 and SLP=1,nhh=0", " and ".join(sorted(mcs, key=str.lower)), why
    ours = f"{found.n_r.upper}, {found.n_e.lower}, {found.n_s.upper}"
    yield "n_r, n_e, n_s of I1", "15, 2, 0", ours, ""


def landscape(basins: bool) -> Iterator[Row]:
    found = canalsat.attractors("spn", basins=basins, timeout=None)
    expect(found.complete and set(found.periods) == {1}, "every attractor is a fixed point")
    yield "Attractors", "10", str(found.count), "All are fixed points, and none is missing."
    steps = canalsat.verify("spn", "wild-type", from_="initial").steps
    yield "States between `initial` and `wild-type`", "5", str(steps - 1), ""
    size = canalsat.basin("spn", "wild-type").size
    why = "The paper counts the states under 20 MCs. Albert & Othmer estimated 6e11."
    yield "Basin of `wild-type`", "at least 9.6e11", f"{size:,}", why
    if basins:
        [broad] = [a.basin for a in found.attractors if a.name == "broad-stripe"]
        why = "The paper quotes Albert & Othmer's estimate."
        yield "Basin of `broad-stripe`", "about 90%", percent(broad / found.space), why


def minimal_configurations(sets: Mapping[str, MinimalConfigurations]) -> Iterator[Row]:
    papers = ("1,745 of 23 to 33", "32 of 23", "90 of 25 to 28", "24 of 26 to 30")
    for (name, found), paper in zip(sets.items(), papers, strict=True):
        sizes = dict.fromkeys(str(pick(found.sizes) + 4) for pick in (min, max))
        ours = f"{found.count:,} of {' to '.join(sizes)}"
        why = "" if ours == paper else SUBSET
        yield f"MCs and their enputs: {name}", paper, ours, why
    yield "States covered: smallest", "at least 9.6e11", f"{sets['smallest'].covered:,}", SUBSET
    yield "States covered: no proteins", "8.35e10", f"{sets['no proteins'].covered:,}", SUBSET
    found = sets["all"]
    on = [node for node, state in found.fewest_on.items() if state]
    ours = f"{len(on) + 2}: {', '.join(on)}, SLP_3, SLP_4"
    yield "Fewest nodes on in a converging state", "4: ptc_3, wg_4, SLP_3, SLP_4", ours, ""
    off = list(found.fewest_off.values()).count(0) + 2
    yield "Fewest nodes off in a converging state", "16", str(off), SUBSET
    without = canalsat.mcs("spn", "wild-type", compatible="wg_4=0,en_1=0,ci_4=0", limit=0).count
    yield "MCs that allow wg_4=0, en_1=0 and ci_4=0", "171", f"{without:,}", SUBSET
    count = canalsat.mcs("spn", "wild-type", two_symbol=True, beta=8, limit=0).two_symbol_count
    why = "A group shows only if every one of its permutations has been found."
    yield "Two-symbol MCs with β = 8", "2", f"{count:,}", why
    for name in ("hh", "HH"):
        pairs = [("wg_2", "wg_4"), ("HH_2", "HH_4"), ("ci_4", "CI_4"), (f"{name}_1", f"{name}_3")]
        groups = ", ".join(f"{{{a}, {b}}}" for a, b in pairs)
        yield (
            f"Families of 16 MCs with the groups {groups}",
            "1",
            str(families(found, pairs)),
            SUBSET,
        )


def families(found: MinimalConfigurations, pairs: list[tuple[str, str]]) -> int:
    """How many sets of MCs differ only in which node of each pair is on, and have every choice."""
    choices: dict[frozenset[tuple[str, int]], int] = {}
    paired = {node for pair in pairs for node in pair}
    for schema in found.configurations:
        mc = schema.literals
        if all([mc[node] for node in pair if node in mc] == [1] for pair in pairs):
            rest = frozenset(item for item in mc.items() if item[0] not in paired)
            choices[rest] = choices.get(rest, 0) + 1
    return list(choices.values()).count(2 ** len(pairs))


def measures(sets: Mapping[str, MinimalConfigurations]) -> Iterator[Row]:
    rerun = canalsat.mcs("spn", "wild-type", through="initial", paper_search=True, delta=300)
    expect(rerun.count == sets["trajectory"].count, "the paper's search finds the whole set")
    sampled = rerun.estimates.n_r
    papers = (
        ("35.99, 24.01, 0.60", "The paper samples a subset of the MCs."),
        ("37, 23, 0.62", ""),
        (
            "34.25, 25.75, 0.57",
            "The roulette wheel favours states under many MCs. On the same 90, `--paper-search` "
            f"estimates n_r as {sampled.mean:.2f} ± {sampled.margin:.3f}.",
        ),
        ("34.8, 26.2, 0.564", "The paper's other two figures imply 33.8, so 34.8 is a misprint."),
    )
    for (name, found), (paper, why) in zip(sets.items(), papers, strict=True):
        values = found.n_r.upper, found.n_e_with_held.lower, found.relative(found.n_r).upper
        ours = "{:.2f}, {:.2f}, {:.3f}".format(*map(float, values))
        yield f"n_r, n_e, n_r\\*: {name}", paper, ours, why
    ours = ", ".join(f"{float(found.n_s.upper):.2f}" for found in sets.values())
    why = "The paper has the groups of two two-symbol MCs only; canalsat has every group."
    yield "n_s of the four sets", "0.98, 0, 0, 0", ours, why


def power() -> Iterator[Row]:
    sets = {name: canalsat.power("spn", "wild-type", **options) for name, options in SETS.items()}
    full = sorted(f"{n}={s}" for (n, s), grade in sets["all"].grades.items() if grade == "full")
    yield (
        "All: full power",
        "hh_2=0, hh_4=0, ptc_1=0 and SLP",
        f"{', '.join(full)}; SLP is held",
        "",
    )
    outputs = [f"{node}_{i}={s}" for node in ("PH", "SMO") for i in "1234" for s in "01"]
    expect(all(not any(shares(sets["all"], e).values()) for e in outputs), "PH and SMO are null")
    yield "All: PH and SMO", "null", "null", ""
    claims = (
        ("all", "high", "wg_1=0,wg_3=0,WG_1=0,WG_3=0,en_1=1,PTC_1=0,en_2=0,en_4=0"),
        ("all", "high", "ptc_3=1,CI_3=0,CIR_3=1"),
        ("all", "low", "CI_4=0"),
        ("all", "low", "WG_2=1,wg_4=1,CIR_1=1,CIR_2=1,CIR_4=1"),
        ("smallest", "full", "CIR_2=1,ptc_3=1"),
        ("smallest", "high", "wg_2=1,WG_2=1"),
        ("smallest", "low", "HH_2=1,HH_4=1,CIR_1=1"),
        ("trajectory", "full", "wg_1=0,wg_3=0,WG_1=0,WG_3=0,ptc_1=0,PTC_1=0"),
        ("trajectory", "full", "en_2=0,en_4=0,EN_2=0,EN_4=0"),
        ("no proteins", "full", "ptc_3=1,wg_4=1,ptc_1=0,wg_3=0"),
        ("no proteins", "high", "en_1=1,hh_1=1,ptc_2=1,ci_2=1"),
        ("no proteins", "null", "ci_4=1"),
    )
    for name, grade, enputs in claims:
        found, grades = shares(sets[name], enputs), sets[name].grades
        others = [
            f"{n}={s} is {grades[n, s]} ({share:.2f})"
            for (n, s), share in found.items()
            if grades[n, s] != grade
        ]
        ours = ", ".join(others) + f"; the rest {grade}" * (len(others) < len(found))
        claim = f"{name.capitalize()}: {enputs.replace(',', ', ')}"
        yield claim, grade, ours if others else grade, SUBSET if others else ""


def shares(found: Power, enputs: str) -> dict[tuple[str, int], float]:
    return {e: float(found.power[e]) for e in parse_pattern(found.network, enputs).items()}


def curve(found: Disruption, *names: str | None) -> dict[float, float]:
    """For each noise level, the probability of ending in one of these attractors."""
    return {
        level.noise: sum(outcome.probability for outcome in level.outcomes if outcome.name in names)
        for level in found.results
    }


def peak(shares: Mapping[float, float]) -> str:
    noise = max(shares, key=shares.__getitem__)
    return f"{shares[noise]:.4f} at ζ = {noise}"


def is_power(shares: Mapping[float, float], steps: int) -> bool:
    """Whether each share is the chance of so many steps without a break."""
    chances = ((share, (1 - noise) ** steps) for noise, share in shares.items())
    return all(math.isclose(*pair, abs_tol=1e-300) for pair in chances)


def disruption(study: Mapping[str, Disruption]) -> Iterator[Row]:
    expect(all(level.exact for d in study.values() for level in d.results), "nothing is sampled")
    wild = {node: curve(found, "wild-type") for node, found in study.items()}
    slp_1 = study["SLP_1"]
    names = {o.name for level in slp_1.results for o in level.outcomes} - {"wild-type"}
    seen = sum(max(curve(slp_1, name).values()) > 1e-4 for name in names)
    ours = f"{len(names)}, of which {seen} ever pass 0.0001"
    yield "SLP_1: other attractors reached", "5", ours, UNSEEN
    ours = f"{wild['SLP_1'][0.05]:.4f} at ζ = 0.05, {wild['SLP_1'][0.2]:.0e} at 0.2"
    yield "SLP_1: wild type", "very small at ζ = 0.05, none above 0.15", ours, UNSEEN
    broad = curve(slp_1, "broad-stripe")
    why = f"It is {broad[0.15]:.4f} at 0.15, and 10,000 trials err by about 0.01."
    yield "SLP_1: peak of broad stripes", "at ζ = 0.15", peak(broad), why
    ectopic = curve(slp_1, *(name for name in names if name.startswith("ectopic")))
    falling = [share for noise, share in ectopic.items() if noise >= 0.55]
    expect(falling == sorted(falling, reverse=True), "the ectopic variants fall from 0.55 on")
    why = f"It is {ectopic[0.55]:.4f} at 0.55, and falls from there as the paper says. Sampling "
    why += "error does not explain the earlier peak, and we do not know what does."
    yield "SLP_1: peak of the ectopic variants", "at ζ = 0.55", peak(ectopic), why
    ours = f"{curve(slp_1, 'no-segmentation')[0.98]:.4f}"
    yield "SLP_1: no segmentation at ζ = 0.98", "almost 1", ours, ""
    ours = f"at least {min(curve(study['SLP_2'], 'wild-type-two-wg').values()):.5f}"
    yield "SLP_2: wild type with two wg stripes", "always", ours, UNSEEN
    new = curve(study["SLP_3"], None)
    [state] = next(o.states for o in study["SLP_3"].results[0].outcomes if o.name is None)
    expect(all(abs(p - noise) < 1e-9 for noise, p in new.items()), "its probability is ζ")
    expect([state[f"en_{i}"] for i in "1234"] == [1, 0, 1, 0], "it has en in cells 1 and 3")
    yield "SLP_3: a new attractor with en in cells 1 and 3", "grows with ζ", "exactly ζ", ""
    variant = curve(study["SLP_4"], "wild-type-ptc")
    late = canalsat.disrupt("spn", canalsat.unfold("spn", "initial").steps[1], "SLP_4", steps=499)
    late_peak = peak(curve(late, "wild-type-ptc"))
    expect(late_peak.endswith("= 0.5"), "noise from step 1 has the paper's peak")
    why = "The paper's figure is what noise from step 1 gives, where its text says step 0: the "
    why += f"peak is then {late_peak}."
    yield "SLP_4: peak of the ptc variant", "at ζ = 0.5", peak(variant), why
    most = max(noise for noise, p in wild["SLP_4"].items() if p > 0.5)
    expect(is_power(wild["SLP_4"], 2), "the wild type needs SLP_4 at two steps")
    expect(is_power(curve(late, "wild-type"), 1), "one of those is step 0")
    why = "It needs SLP_4 at steps 0 and 1, so it has (1 − ζ)². With noise from step 1 it has "
    why += "1 − ζ, as in the paper."
    yield "SLP_4: wild type is the majority", "up to ζ = 0.5", f"up to ζ = {most}", why
    ours = f"{wild['hh_2'][0.15]:.4f} at ζ = 0.15, {wild['hh_2'][0.75]:.0e} at 0.75"
    yield "hh_2: wild type", "common up to ζ = 0.15, traces up to 0.75", ours, ""
    ours = f"{wild['hh_4'][0.02]:.0e} at ζ = 0.02, {wild['hh_4'][0.05]:.0e} at 0.05"
    expect(is_power(wild["hh_4"], 501), "any break of hh_4 loses the wild type")
    why = "One break is enough, so it has (1 − ζ)^501. The paper's words suggest that some is left "
    why += "at 0.05, but 10,000 trials can show a trace at 0.02 only."
    yield "hh_4: wild type", "none above ζ = 0.05", ours, why
    least = min(curve(study["ptc_1"], "wild-type-ptc").values())
    ours = f"at least {least:.5f}"
    yield "ptc_1: one wild-type variant", "always, but for a trace at ζ = 0.02", ours, ""
    yield "CI_4: wild type", "always", f"{min(wild['CI_4'].values()):g} at every ζ", ""
