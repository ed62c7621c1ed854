"""The files of a certificate: what they hold, and how they are written and read.

Nothing that is read here is believed. `check` proves the statement from the other parts.
"""

import os
import secrets
import shutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from canalsat.certificates import spelling
from canalsat.certificates.documents import Document, expression_in, visible_text
from canalsat.formats.building import from_string
from canalsat.network.errors import InputError
from canalsat.network.expression import Expression
from canalsat.network.model import Network, Pattern
from canalsat.network.syntax import ExpressionError
from canalsat.network.targets import Target
from canalsat.network.text import brief

FORMAT, VERSION = "canalsat certificate", 1
CLAIM, MODEL, EVIDENCE = "claim.json", "model.bnet", "evidence.json"
FORMULA, PROOF = "formula.cnf", "proof.drat"
_FILES = {CLAIM, MODEL, EVIDENCE, FORMULA, PROOF}
_HEAD = ("format", "version", "model", "held")
_VERDICT = ("from", "target", "within", "converges", "steps", "minimal", "redundant")


@dataclass(frozen=True)
class Statement:
    """What a certificate claims about `network`, which carries the holds.

    `minimal` is None where nothing is claimed about it. `target.text` and `network.name` are only
    the author's labels.
    """

    network: Network
    target: Target
    start: Pattern
    converges: bool
    within: int | None = None
    steps: int | None = None
    minimal: bool | None = None
    redundant: tuple[str, ...] = ()


@dataclass(frozen=True)
class TrapHint:
    """The states that stay in the target and in one of `cubes` for `window` steps running."""

    cubes: tuple[Pattern, ...]
    window: int


@dataclass(frozen=True)
class Arrival:
    """The hint that every completion of some pattern is in `trap` at step `horizon`."""

    trap: TrapHint
    horizon: int


@dataclass(frozen=True)
class Evidence:
    """Hints for the proof, and states to replay.

    `flipped` and `witnesses` are by enput: how the pattern converges with a redundant enput
    flipped, and a state that fails without a needed one. `slowest` takes all the steps.
    """

    arrival: Arrival | None = None
    flipped: Mapping[str, Arrival] = field(default_factory=dict)
    slowest: Pattern | None = None
    counterexample: Pattern | None = None
    witnesses: Mapping[str, Pattern] = field(default_factory=dict)

    @property
    def traps(self) -> list[TrapHint]:
        """The distinct traps, in order of first use."""
        traps: list[TrapHint] = []
        for arrival in filter(None, (self.arrival, *self.flipped.values())):
            if arrival.trap not in traps:
                traps.append(arrival.trap)
        return traps


def target_json(target: Target, spell: Callable[[Target], str]) -> dict[str, Any]:
    if target.expression is not None:
        return {"expression": spell(target)}
    if target.attractor_of is not None:
        return {"label": target.text, "attractor_of": dict(target.attractor_of)}
    return {"label": target.text, "pattern": dict(target.pattern or {})}


def stored_text(expression: Expression, network: Network, typed: str = "") -> str:
    """Text that reads back as the expression: what was `typed` if that does."""
    with suppress(ExpressionError):
        if expression_in(typed, network).restrict(network.holds) == expression:
            return typed
    text = spelling.formula(expression)
    if text is None:
        raise InputError("--certificate: the target is too long. Give it as one expression.")
    return text


def claim_json(statement: Statement, spell: Callable[[Target], str]) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "model": statement.network.name,
        "held": dict(statement.network.holds),
        "from": dict(statement.start),
        "target": target_json(statement.target, spell),
        "within": statement.within,
        "converges": statement.converges,
        "steps": statement.steps,
        "minimal": statement.minimal,
        "redundant": list(statement.redundant),
    }


def evidence_json(evidence: Evidence) -> dict[str, Any]:
    traps = evidence.traps

    def spell(arrival: Arrival) -> dict[str, int]:
        return {"trap": traps.index(arrival.trap), "horizon": arrival.horizon}

    return {
        "traps": [{"window": trap.window, "cubes": list(trap.cubes)} for trap in traps],
        "arrival": evidence.arrival and spell(evidence.arrival),
        "flipped": {node: spell(arrival) for node, arrival in evidence.flipped.items()},
        "slowest": evidence.slowest,
        "counterexample": evidence.counterexample,
        "witnesses": dict(evidence.witnesses),
    }


def parse_statement(claim: str, model: str, folder: Path) -> Statement:
    reader = Document(claim, str(folder / CLAIM))
    if reader.values.get("format") != FORMAT:
        raise reader.fault("it is not the claim of a canalsat certificate")
    if (version := reader.required("version", int)) != VERSION:
        raise InputError(
            f"{folder / CLAIM}: the certificate has version {version}, and this canalsat reads "
            f"version {VERSION}. Upgrade canalsat."
        )
    network = from_string(model, format="bnet", name=str(folder / MODEL))
    network = replace(network, name=reader.required("model", str))
    network = network.holding(reader.pattern("held", network))
    reader.allow_only((*_HEAD, *_VERDICT))
    redundant = [
        reader.typed(n, str, "each of 'redundant'") for n in reader.required("redundant", list)
    ]
    if len(set(redundant)) < len(redundant):
        raise reader.fault("'redundant' names an enput twice")
    return Statement(
        network=network,
        target=_target(reader, network),
        start=reader.pattern("from", network),
        converges=reader.required("converges", bool),
        within=reader.optional("within", int),
        steps=reader.optional("steps", int),
        minimal=reader.optional("minimal", bool),
        redundant=tuple(redundant),
    )


def _target(reader: Document, network: Network) -> Target:
    target = dict(reader.required("target", dict))
    label = reader.typed(target.pop("label", ""), str, "the target's label")
    if target.keys() == {"pattern"}:
        return Target(label, pattern=reader.states(target["pattern"], network, "the target"))
    if target.keys() == {"attractor_of"}:
        state = reader.full_state(target["attractor_of"], network, "'attractor_of'")
        return Target(label, attractor_of=state)
    if target.keys() != {"expression"}:
        raise reader.fault("the target needs one of 'pattern', 'expression' and 'attractor_of'")
    return Target(label, expression=reader.expression(target["expression"], network, "the target"))


def parse_evidence(text: str, network: Network) -> Evidence:
    reader = Document(text, EVIDENCE)

    def trap(value: Any) -> TrapHint:
        cubes = reader.typed(reader.typed(value, dict, "a trap").get("cubes"), list, "'cubes'")
        window = reader.typed(value.get("window"), int, "'window'")
        if not window:
            raise reader.fault("'window' must be 1 or more")
        return TrapHint(tuple(reader.states(cube, network, "a cube") for cube in cubes), window)

    def arrival(value: Any) -> Arrival:
        number = reader.typed(reader.typed(value, dict, "an arrival").get("trap"), int, "'trap'")
        if number >= len(traps):
            raise reader.fault(f"there is no trap {number}")
        return Arrival(traps[number], reader.typed(value.get("horizon"), int, "'horizon'"))

    def state(key: str) -> Pattern | None:
        value = reader.optional(key, dict)
        return None if value is None else reader.states(value, network, repr(key))

    traps = [trap(value) for value in reader.required("traps", list)]
    main = reader.optional("arrival", dict)
    return Evidence(
        arrival=None if main is None else arrival(main),
        flipped={node: arrival(value) for node, value in reader.required("flipped", dict).items()},
        slowest=state("slowest"),
        counterexample=state("counterexample"),
        witnesses={
            node: reader.states(value, network, f"the witness for {brief(node)}")
            for node, value in reader.required("witnesses", dict).items()
        },
    )


def read_statement(folder: Path) -> Statement:
    if not os.path.isfile(folder / CLAIM):  # noqa: PTH113 - Path.is_file raises on long names
        raise InputError(
            f"{folder}: this is no certificate, since it has no {CLAIM}. Give the folder that "
            "`canalsat verify --certificate` wrote."
        )
    return parse_statement(visible_text(folder / CLAIM), visible_text(folder / MODEL), folder)


def check_destination(folder: Path) -> None:
    """Refuse a place that cannot be written, or where writing would lose anything else."""
    try:
        real = folder.resolve()
        if not real.parent.is_dir() or not os.access(real.parent, os.W_OK):
            problem = "the folder around it does not exist or cannot be written to"
        elif real == Path.cwd():
            problem = "it is the current folder"
        elif real.exists() and not _holds_only_a_certificate(real):
            problem = "it exists and holds something other than a certificate"
        else:
            return
    except (OSError, RuntimeError) as error:
        problem = str(error)
    raise InputError(f"--certificate: cannot use {folder}: {problem}. Name a new folder.")


def _holds_only_a_certificate(folder: Path) -> bool:
    if not folder.is_dir():
        return False
    files = list(folder.iterdir())
    ours = all(file.name in _FILES and file.is_file() for file in files)
    claim = folder / CLAIM
    return not files or (ours and claim in files and FORMAT.encode() in claim.read_bytes())


def write_folder(folder: Path, files: Mapping[str, str]) -> None:
    """Write all the files or none, in place of an earlier certificate if there is one."""
    check_destination(folder)
    real = folder.resolve()
    new, old = (real.with_name(f".{secrets.token_hex(6)}.partial") for _ in range(2))
    try:
        new.mkdir()
        for name, text in files.items():
            (new / name).write_text(text, encoding="utf-8", newline="")
        if real.exists():
            real.rename(old)
        new.rename(real)
    except OSError as error:
        raise InputError(f"{folder}: cannot write it: {error.strerror}.") from None
    finally:
        if old.exists() and not real.exists():
            old.rename(real)
        for scratch in (new, old):
            shutil.rmtree(scratch, ignore_errors=True)
