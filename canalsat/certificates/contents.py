"""The files of a certificate: what they hold, and how they are written and read.

Nothing that is read here is believed. `check` proves the statement from the other parts.
"""

import json
import os
import secrets
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from canalsat.formats.building import from_string
from canalsat.network.errors import InputError
from canalsat.network.model import Network, Pattern
from canalsat.network.syntax import ExpressionError, parse_expression
from canalsat.network.targets import Target
from canalsat.network.text import read_text

FORMAT, VERSION = "canalsat certificate", 1
CLAIM, MODEL, EVIDENCE = "claim.json", "model.bnet", "evidence.json"
FORMULA, PROOF = "formula.cnf", "proof.drat"
_FILES = {CLAIM, MODEL, EVIDENCE, FORMULA, PROOF}
_KINDS = {
    dict: "an object",
    list: "a list",
    str: "text",
    int: "a whole number, 0 or more",
    bool: "true or false",
}


@dataclass(frozen=True)
class Statement:
    """What a certificate claims about `network`, which carries the holds.

    `minimal` is None where nothing is claimed about it. `target.text` is only a label, unless the
    target is an expression.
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


def claim_json(statement: Statement) -> dict[str, Any]:
    target = statement.target
    if target.expression is not None:
        meaning: dict[str, Any] = {"expression": target.text}
    elif target.attractor_of is not None:
        meaning = {"label": target.text, "attractor_of": dict(target.attractor_of)}
    else:
        meaning = {"label": target.text, "pattern": dict(target.pattern or {})}
    return {
        "format": FORMAT,
        "version": VERSION,
        "model": statement.network.name,
        "held": dict(statement.network.holds),
        "from": dict(statement.start),
        "target": meaning,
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


def dump(document: Mapping[str, Any]) -> str:
    """JSON with one line for each key, so that a claim can be read at a glance."""
    lines = (f'  "{key}": {json.dumps(value)}' for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


class _Reader:
    """Takes typed values out of one JSON file."""

    def __init__(self, text: str, source: str) -> None:
        self._source = source
        try:
            document = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise self.fault(f"it is not JSON ({error})") from None
        self.document: dict[str, Any] = self.typed(document, dict, "the whole file")

    def fault(self, reason: str) -> InputError:
        return InputError(f"{self._source}: {reason}. Ask for an undamaged copy.")

    def typed(self, value: Any, kind: type, what: str) -> Any:
        if type(value) is not kind or (isinstance(value, int) and value < 0):
            raise self.fault(f"{what} must be {_KINDS[kind]}")
        return value

    def required(self, key: str, kind: type) -> Any:
        return self.typed(self.document.get(key), kind, repr(key))

    def optional(self, key: str, kind: type) -> Any:
        return None if self.document.get(key) is None else self.required(key, kind)

    def states(self, value: Any, network: Network, what: str) -> Pattern:
        """States of free nodes."""
        for node, state in self.typed(value, dict, what).items():
            if node not in network or node in network.holds:
                raise self.fault(f"{what} has {node!r}, which is no free node of the model")
            if type(state) is not int or state not in (0, 1):
                raise self.fault(f"{what} sets {node!r} to something other than 0 or 1")
        return network.in_order(value)


def parse_statement(claim: str, model: str, folder: Path) -> Statement:
    reader = _Reader(claim, str(folder / CLAIM))
    if reader.document.get("format") != FORMAT:
        raise reader.fault("it is not the claim of a canalsat certificate")
    if (version := reader.required("version", int)) != VERSION:
        raise InputError(
            f"{folder / CLAIM}: the certificate has version {version}, and this canalsat reads "
            f"version {VERSION}. Upgrade canalsat."
        )
    network = from_string(model, format="bnet", name=str(folder / MODEL))
    network = replace(network, name=reader.required("model", str))
    network = network.holding(reader.states(reader.document.get("held"), network, "'held'"))
    redundant = reader.required("redundant", list)
    return Statement(
        network=network,
        target=_target(reader, network),
        start=reader.states(reader.document.get("from"), network, "'from'"),
        converges=reader.required("converges", bool),
        within=reader.optional("within", int),
        steps=reader.optional("steps", int),
        minimal=reader.optional("minimal", bool),
        redundant=tuple(reader.typed(node, str, "each of 'redundant'") for node in redundant),
    )


def _target(reader: _Reader, network: Network) -> Target:
    target = dict(reader.required("target", dict))
    label = reader.typed(target.pop("label", ""), str, "the target's label")
    if target.keys() == {"pattern"}:
        return Target(label, pattern=reader.states(target["pattern"], network, "the target"))
    if target.keys() == {"attractor_of"}:
        state = reader.states(target["attractor_of"], network, "the target")
        if len(state) < len(network.free):
            raise reader.fault("'attractor_of' must give every free node a state")
        return Target(label, attractor_of=state)
    if target.keys() != {"expression"}:
        raise reader.fault("the target needs one of 'pattern', 'expression' and 'attractor_of'")
    text = reader.typed(target["expression"], str, "the target's expression")
    try:
        expression = parse_expression(text, network.nodes)
    except ExpressionError as error:
        raise reader.fault(f"in the target, {str(error).rstrip('.')}") from None
    if unknown := [name for name in expression.inputs if name not in network]:
        raise reader.fault(f"the target has {unknown[0]!r}, which is no node of the model")
    return Target(text, expression=expression.restrict(network.holds))


def parse_evidence(text: str, network: Network) -> Evidence:
    reader = _Reader(text, EVIDENCE)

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
            node: reader.states(value, network, f"the witness for {node!r}")
            for node, value in reader.required("witnesses", dict).items()
        },
    )


def read_statement(folder: Path) -> Statement:
    if not os.path.isfile(folder / CLAIM):  # noqa: PTH113 - Path.is_file raises on long names
        raise InputError(
            f"{folder}: this is no certificate, since it has no {CLAIM}. Give the folder that "
            "`canalsat verify --certificate` wrote."
        )
    return parse_statement(read_text(folder / CLAIM), read_text(folder / MODEL), folder)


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
