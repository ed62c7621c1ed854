"""`convert`: a model in another format, with its holds and patterns in a file beside it."""

import os
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import ClassVar

from canalsat.formats import pattern_file
from canalsat.formats.detection import read_model
from canalsat.formats.loading import (
    ConfigLike,
    ModelLike,
    as_network,
    config_file_of,
    locate,
    pattern_file_of,
)
from canalsat.formats.omissions import omissions
from canalsat.formats.pattern_kinetics import kinetics_lines
from canalsat.formats.pattern_mutants import mutant_lines, writable
from canalsat.formats.pattern_priorities import class_lines
from canalsat.formats.writers import aeon, bnet, cnet, common, maboss, sbml
from canalsat.network.edits import RuleLike, apply_holds, split_mutants, with_rules
from canalsat.network.errors import InputError, prefixed
from canalsat.network.kinetics import Kinetics
from canalsat.network.model import Network, StoredClaim
from canalsat.network.overwriting import allow_update, note_outputs, one_command, refuse_input
from canalsat.network.patterns import read_pattern, yielded_to_holds
from canalsat.network.printing import infix, tree
from canalsat.network.result import Result
from canalsat.network.syntax import quote
from canalsat.network.targets import parse_target
from canalsat.network.text import Source, brief, read_text, replacing

WRITERS: Mapping[str, tuple[Callable[[Network], str], Callable[[str], bool]]] = {
    "bnet": (bnet.write, common.is_identifier),
    "sbml": (sbml.write, sbml.is_name),
    "aeon": (aeon.write, common.is_identifier),
    "cnet": (cnet.write, cnet.is_label),
    "cnet-bns": (partial(cnet.write, dialect="bns"), cnet.is_label),
    "maboss": (maboss.write, maboss.is_name),
}
"""For each format its writer, and the test of whether it can hold a name."""

_ALIASES = {"xml": "sbml", "sbml-qual": "sbml", "cnet-cana": "cnet", "bn": "bnet", "bnd": "maboss"}


@dataclass(frozen=True, kw_only=True)
class Conversion(Result):
    """What `convert` wrote.

    `renamed` maps each name that the format cannot hold to the one in the file. In SBML that is
    the id, and the node keeps its own name beside it. Where the format has no levels, each
    threshold is among the names.
    """

    command: ClassVar[str] = "convert"
    output: Path
    format: str
    nodes: int
    renamed: Mapping[str, str]
    pattern_file: Path | None
    notes: tuple[str, ...]
    config_file: Path | None = None


@one_command()
def convert(
    model: ModelLike,
    output: str | PathLike[str],
    *,
    format: str | None = None,
    as_: str | None = None,
    config: ConfigLike = None,
    rule: RuleLike = None,
) -> Conversion:
    """Write a model as bnet, sbml, aeon, cnet, cnet-bns or maboss: `as_`, or by `output`'s name.

    `format` and `config` are the input's, and `rule` replaces rules first. MaBoSS's rates, start
    and markers go into a .cfg file beside the output, and what a format cannot hold into a pattern
    file. Nothing is written unless all of it can be, and can be read back.
    """
    path = Path(output)
    kind = _output_format(path, as_)
    # A network that was loaded earlier may be saved to its own file, as by an editor.
    note_outputs({"output": path})
    source = None if isinstance(model, Network) else locate(model)
    network = with_rules(as_network(model, config, format).shown, rule)
    return write_model(network, path, kind, source)


def write_model(
    network: Network, path: Path, kind: str, source: Path | None = None, keep_names: bool = False
) -> Conversion:
    """With `keep_names`, bnet quotes a name that is no identifier, which other tools may refuse."""
    (write, fits), table = WRITERS[kind], network.table
    warnings, bits = list(network.notes), dict[str, str]()
    if source and (left_out := omissions(source)):
        warnings.append(f"Not carried over from {source}: {', '.join(left_out)}. Keep that file.")
    warnings += _kinetics_notes(network, kind)
    if faulty := [brief(claim.name) for claim in network.claims if claim.is_faulty]:
        warnings.append(f"Faulty claims are left out: {', '.join(faulty)}.")
        network = replace(network, claims=tuple(c for c in network.claims if not c.is_faulty))
    network, lost = writable(network, keeps_levels=kind == "sbml")
    if lost:
        warnings.append(
            f"Of the stored mutants, {len(lost)} are left out, such as {brief(lost[0])}: those "
            "that are faulty, and those that change rules if the format has no levels."
        )
    sound = {name: each for name, each in network.priorities.items() if not each.fault}
    if faulty := [brief(name) for name in network.priorities if name not in sound]:
        warnings.append(f"Faulty priority classes are left out: {', '.join(faulty)}.")
        network = replace(network, priorities=sound)
    if network.levels and kind != "sbml":
        warnings.append(_coding_note(network, kind))
        network, bits = common.as_boolean(network, always_start=kind == "maboss")
    mapping = {} if keep_names and kind == "bnet" else common.new_names(network.nodes, fits)
    wanted = replace(
        common.rename(network, mapping),
        claims=tuple(_rename_claim(network, claim, mapping) for claim in network.claims),
    )
    if table and (mapping or bits):
        warnings.append(f"The table {table.name} is left out, since nodes have other names now.")
    wanted = replace(wanted, table=None if mapping or bits else table)
    settings = maboss.write_config(wanted) if kind == "maboss" else ""
    cfg = _config_file(path) if settings else None
    with prefixed(f"{path}: not written, since "):
        text = write(wanted)
        written = read_model(text, "the result", kind, [Source(str(cfg), settings)])
    if cfg:
        settings = _signature(path, settings, "//") + settings
        patterns = {**written.patterns, **wanted.patterns}
        wanted = replace(wanted, kinetics=written.kinetics, patterns=patterns)
    beside, content, notes = _pattern_file(wanted, written, path, source)
    with ExitStack() as files:
        for file, its in ((beside, content), (cfg, settings), (path, text)):
            if file and its:
                files.enter_context(replacing(file)).write_text(its, encoding="utf-8", newline="")
    if wanted.holds and cfg:
        notes.append(f"In {cfg}, each held node starts at its state and has the rates 0.")
    elif wanted.holds != written.holds:
        notes.append(f"Other tools do not read {beside}, so they will not apply the holds.")
    ids = common.new_names(wanted.nodes) if kind == "sbml" else {}
    known_as = {name: bit for bit, name in bits.items()}
    names = {known_as.get(n, n): mapping.get(n) or ids.get(n, n) for n in network.nodes}
    return Conversion(
        output=path,
        format=kind,
        nodes=len(network.nodes),
        renamed={old: new for old, new in names.items() if old != new},
        pattern_file=beside,
        notes=(*warnings, *notes),
        config_file=cfg,
    )


def _kinetics_notes(network: Network, kind: str) -> Iterator[str]:
    kinetics = network.kinetics
    origins = (*kinetics.rates_from, *kinetics.start_from)
    if files := dict.fromkeys(file for file in origins if file.endswith(".cfg")):
        yield (
            f"Not carried over from {', '.join(files)}: the names of parameters, and any settings "
            "of the simulation. Rules and rates are written as the parameters make them."
        )
    by_state = [node for node, both in kinetics.rates.items() if any(rate.cases for rate in both)]
    if by_state and kind != "maboss":
        yield (
            f"Rates that depend on the state become 1: those of {', '.join(by_state)}. To keep "
            "them, write a .bnd file."
        )


def _config_file(output: Path) -> Path:
    """Where a MaBoSS model's settings go. Only a file that `convert` wrote is replaced."""
    file = config_file_of(output) or output.with_suffix(".cfg")
    refuse_input(file)
    if file == output or (os.path.lexists(file) and not _is_replaceable(file, output)):
        raise InputError(
            f"{file}: the settings of {output.name} would replace this file. Move it, or choose "
            "another name for the output."
        )
    allow_update(file)
    return file


def _coding_note(network: Network, kind: str) -> str:
    left_out = " The claims and the grid are left out." if network.claims or network.grid else ""
    return (
        f"{kind} has no levels, so each threshold X>=t is written as a Boolean node X_bt. The "
        "attractors are the same, but counts of states include codes that are no level."
        f"{left_out} To keep the levels, write SBML."
    )


def format_of_name(path: Path) -> str:
    """The format to write, for a command that has no --as."""
    try:
        return _output_format(path, None)
    except InputError as error:
        raise InputError(error.args[0].partition(", or give --as")[0] + ".") from None


def _output_format(path: Path, name: str | None) -> str:
    key = (path.suffix[1:] if name is None else name).lower()
    if (key := _ALIASES.get(key, key)) in WRITERS and path.suffix.lower() != ".toml":
        return key
    where = f"--as: canalsat does not write {brief(name)}" if name else f"{path}: unknown extension"
    raise InputError(
        f"{where if key not in WRITERS else f'{path}: .toml is for pattern files'}. End the file's "
        f"name in .bnet, .sbml, .aeon, .cnet or .bnd, or give --as with one of "
        f"{', '.join(WRITERS)}."
    )


def _rename_claim(network: Network, claim: StoredClaim, mapping: Mapping[str, str]) -> StoredClaim:
    if not mapping:
        return claim

    def pattern(text: str, under: Network, is_hold: bool = False) -> str:
        named = read_pattern(under, text, f"claim {claim.name}")
        named = named if is_hold else yielded_to_holds(under, named)
        spelt = pattern_file.format_named(under, common.rename_pattern(named, mapping))
        return text if text in network.patterns else spelt

    def target(text: str) -> str:
        if text.strip() in network.patterns:
            return text
        parsed = parse_target(network.holding({}), text)
        if parsed.expression:
            names = common.threshold_names(mapping, network.coding)
            rule = common.rename_rule(parsed.expression, names)
            common.check_length([(claim.name, rule)], infix())
            return f"({tree(rule, infix())})"
        if parsed.pattern is not None:
            return pattern(parsed.text, held)
        kind, _, rest = parsed.text.partition(":")
        if kind == "oscillating":
            return f"{kind}:{','.join(quote(mapping.get(node, node)) for node in parsed.named)}"
        return f"{kind}:{target(rest) if kind == 'recurrent' else pattern(rest.strip(), held)}"

    held = apply_holds(network, claim.hold)
    mutants, holds = split_mutants(network, claim.hold, f"claim {claim.name}")
    return replace(
        claim,
        to=target(claim.to),
        then=tuple(map(target, claim.then)),
        avoid=claim.avoid and target(claim.avoid),
        from_=pattern(claim.from_, held),
        hold=",".join(filter(None, (*mutants, pattern(str(holds or ""), network, is_hold=True)))),
        intervention=pattern(claim.intervention, held),
    )


def _signature(output: Path, body: str, comment: str = "#") -> str:
    """The first line of a file that may be replaced, as long as nobody has edited it."""
    checksum = zlib.crc32(ascii((output.name, body)).encode())
    return f"{comment} Written by canalsat convert ({checksum:08x}).\n"


def _is_replaceable(file: Path, output: Path) -> bool:
    first, _, body = read_text(file).partition("\n")
    comment = "//" if file.suffix == ".cfg" else "#"
    return not file.is_symlink() and first + "\n" == _signature(output, body, comment)


def _settings(network: Network) -> tuple[object, ...]:
    tables = kinetics_lines(network), mutant_lines(network), class_lines(network)
    newer = network.update, network.table, tables
    return network.holds, network.patterns, network.grid, network.claims, newer


def _pattern_file(
    wanted: Network, written: Network, output: Path, source: Path | None
) -> tuple[Path | None, str | None, list[str]]:
    """The pattern file of the output, what to write to it if anything, and what to warn of.

    `m.toml` serves every model called `m`. Where it is taken, or would reach another model, the
    output gets `m.bnet.toml`, which is read first.
    """
    needs_file = _settings(wanted) != _settings(written) or bool(wanted.description)
    is_said = wanted.kinetics == written.kinetics
    body = pattern_file.write(
        replace(wanted, kinetics=Kinetics()) if is_said else wanted, output.parent
    )
    # Reading it back refuses, before anything is written, what a pattern file cannot say.
    pattern_file.apply_pattern_text(written, Source(f"{output}.toml", body), output.parent)
    content = _signature(output, body) + body
    of_source = source and pattern_file_of(source)
    present = pattern_file_of(output)
    if present is None and not needs_file:
        return None, None, []
    is_the_sources = present and of_source and present.samefile(of_source)
    if present and not is_the_sources and _is_replaceable(present, output):
        allow_update(present)
        return present, content, []
    if present:
        with suppress(InputError):
            if _settings(pattern_file.apply_pattern_file(written, present)) == _settings(wanted):
                return present, None, []
            if not needs_file:
                return present, None, [f"{present} was there already, and applies to {output}."]
    general, own = output.with_suffix(".toml"), output.with_name(f"{output.name}.toml")
    with suppress(OSError):
        if all(f.stem != output.stem or f.name == output.name for f in output.parent.iterdir()):
            own = own if present else general
    if own.is_symlink() or own.exists():
        raise InputError(
            f"{own}: this pattern file would apply to {output.name}, and is not the model's. "
            "Move it, or choose another name for the output."
        )
    note = f"{present} is left as it is, and does not apply to {output}."
    return own, content, [note] if present else []
