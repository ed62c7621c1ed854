"""Certificates altered at random: brute force must confirm whichever `check` still accepts.

The forger is thorough. After changing the claim, the model or the hints, it usually builds the
formula again and asks a solver for a proof of it.
"""

import json
import re
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import brute
import pytest
from hypothesis import given, settings, strategies as st

import canalsat
from canalsat.certificates.check import FlawError
from canalsat.certificates.contents import parse_evidence, read_statement
from canalsat.certificates.formula import formula_of
from canalsat.certificates.plain import condition
from canalsat.engines.drat import refutation
from canalsat.formats.readers.bnet import write_verbatim

FORGERIES = 20


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setattr("canalsat.certificates.check.run", lambda job, *_: ([*job()][-1], None))


def places(value):
    """Every (container, key) in a JSON value."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


def alter_json(rng, path, case):
    document = json.loads(path.read_text())
    fixed = ("format", "version", "model", "label")
    container, key = rng.choice([place for place in places(document) if place[1] not in fixed])
    value, node = container[key], rng.choice(case.nodes)
    if rng.random() < 0.1:
        del container[key]
    elif isinstance(value, bool):
        container[key] = rng.choice([not value, not value, None])
    elif isinstance(value, int):
        container[key] = 1 - value if key in case.nodes else value + rng.choice([-1, 1, 2])
    elif isinstance(value, dict):
        value[node] = rng.randint(0, 1)
    elif isinstance(value, list):
        value.append(rng.choice([node, *value]))
    elif isinstance(value, str):
        container[key] = re.sub(r"n\d", rng.choice([node, f"!{node}"]), value, count=1)
    else:
        container[key] = rng.choice([True, False, 0, 1, 2, rng.choice(case.states())])
    path.write_text(json.dumps(document))


def alter_lines(rng, path):
    lines = path.read_text().splitlines()
    place = rng.randrange(len(lines) or 1)
    words = " ".join(lines[place : place + 1]).split() or ["0"]
    words[rng.randrange(len(words))] = rng.choice(["", str(rng.randint(-9, 9))])
    lines[place : place + 1] = rng.choice([[], [" ".join(words)]])
    path.write_text("".join(f"{line}\n" for line in lines))


def alter_rule(rng, case):
    node = rng.choice(case.nodes)
    inputs = rng.sample(case.nodes, rng.randint(1, min(2, len(case.nodes))))
    rule = brute.raw_rule(rng, inputs)
    tables = case.tables | {node: (inputs, brute.outputs_of(rule))}
    return replace(case, tables=tables, circuits=case.circuits | {node: rule})


def prove_again(folder):
    with suppress(canalsat.InputError, FlawError, AssertionError, KeyError):
        claim = read_statement(folder)
        evidence = parse_evidence((folder / "evidence.json").read_text(), claim.network)
        formula = formula_of(claim, evidence, condition(claim.target, claim.network))
        (folder / "formula.cnf").write_text(formula.dimacs())
        if proof := refutation(formula.clauses):
            (folder / "proof.drat").write_text(proof)


def forge(rng, folder, case):
    """Alter the files, and return the case that the model now is."""
    for _ in range(rng.randint(1, 2)):
        part = rng.choice(["claim", "claim", "evidence", "model", "formula", "proof"])
        if part == "model":
            case = alter_rule(rng, case)
            (folder / "model.bnet").write_text(write_verbatim(case.network))
        for path in folder.glob(f"{part}.*") if part != "model" else ():
            if path.suffix == ".json":
                alter_json(rng, path, case)
            else:
                alter_lines(rng, path)
        if part not in ("formula", "proof") and rng.random() < 0.8:
            prove_again(folder)
    return case


def meaning(text):
    """A test of a state, from the disjunctions of conjunctions that these tests write."""
    python = text.replace('"', "").replace("!", " not ").replace("&", "and").replace("|", "or")
    return lambda state: eval(python, {}, state)  # noqa: S307


def target_of(claim, case):
    """A test of a state of all the nodes, held or not."""
    target = claim["target"]
    if "expression" in target:
        return meaning(target["expression"])
    cubes = [target["pattern"]] if "pattern" in target else case.run(target["attractor_of"])[1]
    return lambda state: any(brute.matches(cube, state) for cube in cubes)


def confirm_verdict(claim, case):
    start, within, target = claim["from"], claim.get("within"), target_of(claim, case)

    def inside(state):
        return target(state | case.holds)

    def converges(pattern):
        return case.basin(inside, pattern, within) == case.states(pattern)

    assert claim["converges"] == converges(start)
    if claim.get("steps") is not None:
        assert claim["steps"] == max(case.settles(state, inside) for state in case.states(start))
    if claim["converges"] and claim.get("minimal") is not None:
        redundant = {n for n in start if converges({m: start[m] for m in start if m != n})}
        assert (claim["minimal"], set(claim["redundant"])) == (not redundant, redundant)
    assert claim["converges"] or not claim.get("minimal")


def try_forgeries(rng, files, original, confirm):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for attempt in range(FORGERIES):
            for path in folder.iterdir():
                path.unlink()
            for file, text in files.items():
                (folder / file).write_text(text)
            case = forge(rng, folder, original) if attempt else original
            try:
                valid = canalsat.check(folder).valid
            except canalsat.InputError:
                valid = False
            assert valid or attempt
            if valid:
                claim = json.loads((folder / "claim.json").read_text())
                confirm(claim, replace(case, holds=claim["held"]))


@settings(max_examples=settings().max_examples // 2)
@given(st.data(), st.randoms(use_true_random=True))
def test_forged_verdicts(data, rng):
    case = data.draw(brute.cases(max_nodes=4))
    target, _ = data.draw(brute.targets(case))
    options = {"from_": data.draw(brute.patterns(case)), "within": rng.choice([None, None, 0, 2])}
    with tempfile.TemporaryDirectory() as folder:
        canalsat.verify(case.network, target, minimal=True, certificate=folder, **options)
        files = {path.name: path.read_text() for path in Path(folder).iterdir()}
    try_forgeries(rng, files, case, confirm_verdict)
