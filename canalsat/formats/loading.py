"""From a path or a bundled name to a network that is ready to analyse."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from canalsat.formats.detection import format_named, is_maboss, read_model
from canalsat.formats.limits import MAX_FILE_BYTES
from canalsat.formats.readers import rules
from canalsat.formats.readers.bundles import is_zip, read_folder, read_zip
from canalsat.formats.reading import cell_lines, with_warnings
from canalsat.network.edits import apply_holds
from canalsat.network.errors import InputError, suggest
from canalsat.network.model import Network
from canalsat.network.overwriting import protecting_inputs
from canalsat.network.patterns import PatternLike, several
from canalsat.network.text import Source, brief, decode, read_bytes, read_source, tidy

# `os.path` answers no for a path that is too long or holds a NUL, where `Path` raises.
# ruff: noqa: PTH110, PTH112, PTH113

ModelLike: TypeAlias = Network | str | PathLike[str]
"""A model as the API takes it: a network, a path, or the name of a bundled model."""

ConfigLike: TypeAlias = str | PathLike[str] | Sequence[str | PathLike[str]] | None
"""A MaBoSS .cfg file, or several of which the later ones override."""


def _bundled(suffix: str = ".bnet") -> dict[str, Path]:
    package = Path(__file__).parents[1]
    # A wheel carries the models inside the package; a checkout has them beside it.
    folder = package / "bundled" if (package / "bundled").is_dir() else package.parent / "models"
    return dict(sorted((path.stem, path) for path in folder.glob(f"*{suffix}")))


def bundled_tables() -> dict[str, Path]:
    """The example tables of experiments. Each name begins with that of its model."""
    return _bundled(".csv")


@protecting_inputs
def load(
    model: str | PathLike[str], *, format: str | None = None, config: ConfigLike = None
) -> Network:
    """Read a model file or a bundled model, with the pattern file beside it if there is one.

    The format is told from the content, unless `format` names it. What the reader has to warn
    about is in the network's `notes`. A MaBoSS model is read under `config`, or else under the
    .cfg file beside it.
    """
    path = locate(model)
    files = config_files(config)
    network = read_path(path, format_named(format) if format is not None else None, files)
    network = replace(network, config=files)
    beside = pattern_file_of(path)
    if beside is None:
        return network
    from canalsat.formats.pattern_file import apply_pattern_file

    return apply_pattern_file(network, beside)


def locate(model: str | PathLike[str]) -> Path:
    """The file or folder that MODEL means. A file wins over a bundled name, a folder does not."""
    if not isinstance(model, str | PathLike) or not str(model):
        raise InputError(f"{brief(model)} is no model. Give a path, or a bundled model's name.")
    path = Path(model)
    if os.path.exists(path) and not os.path.isdir(path):
        return path
    bundled = _bundled()
    if isinstance(model, str) and model in bundled:
        return bundled[model]
    if os.path.isdir(path):
        return path
    near = list(bundled)
    with suppress(OSError, ValueError):
        near += [str(other) for other in islice(path.parent.iterdir(), 2000)]
    hint = suggest(str(model), near) or " Check the path; `canalsat models` lists the names."
    raise InputError(f"{str(model)[:300]}: no such file or model.{hint}")


def pattern_file_of(path: Path) -> Path | None:
    """`m.bnet.toml` or else `m.toml`. The first is for models that share a stem and no more."""
    path = path if path.name not in ("", "..") else path.resolve()
    beside = (path.parent / f"{stem}.toml" for stem in (path.name, path.stem))
    return next((file for file in beside if os.path.isfile(file)), None)


def config_files(config: ConfigLike) -> tuple[str, ...]:
    files: list[object] = [] if config is None else several(config)
    for file in (file for file in files if not isinstance(file, str | PathLike) or not str(file)):
        raise InputError(f"--config: {brief(file)} is no file. Give the path of a .cfg file.")
    return tuple(map(str, files))


def config_file_of(path: Path) -> Path | None:
    """`m.bnd.cfg` or else `m.cfg`, which counts if the model is MaBoSS's."""
    beside = (path.parent / f"{stem}.cfg" for stem in (path.name, path.stem))
    return next((file for file in beside if os.path.isfile(file)), None)


def _takes_no_config(path: Path) -> InputError:
    return InputError(
        f"--config: {path} is no MaBoSS model, so a .cfg file does not apply. Leave it out, or "
        "put rates and a start in the pattern file."
    )


def _read_text(text: str, path: Path, format: str | None, configs: Sequence[Source]) -> Network:
    if format != "maboss" and (format or not is_maboss(tidy(text), path.name, bool(configs))):
        if configs:
            raise _takes_no_config(path)
        return read_model(text, str(path), format)
    if not configs and (beside := config_file_of(path)):
        configs = [read_source(beside)]
    try:
        return read_model(text, str(path), "maboss", configs)
    except InputError:
        # Rules in another format may have been saved under the name of a .bnd file.
        if not (format or configs or re.search(r"(?i)[$@{?^]|\bxor\b", text)):
            with suppress(InputError):
                return read_model(text, str(path))
        raise


def read_path(path: Path, format: str | None = None, config: Sequence[str] = ()) -> Network:
    """The network in a file, a zip or a folder, without its pattern file."""
    configs = [read_source(Path(file)) for file in config]
    if configs and (path.is_dir() or "expressions.ALL" in path.name):
        raise _takes_no_config(path)
    if path.is_dir():
        return replace(read_folder(path), name=path.resolve().name)
    if path.suffix.lower() == ".toml" and format is None:
        raise InputError(f"{path}: this is a pattern file. Give the model that it stands beside.")
    data = read_bytes(path, MAX_FILE_BYTES)
    externals = path.parent / path.name.replace("expressions", "external_components")
    if is_zip(data):
        network = read_zip(data, str(path), format, configs)
        if configs and not (network.kinetics.rates_from or network.kinetics.start_from):
            raise _takes_no_config(path)
    elif "expressions.ALL" in path.name and format in (None, "cell-collective"):
        listed = cell_lines(read_source(externals)) if externals.is_file() else ()
        inputs = [line.text for line in listed]
        network = rules.read(read_source(path).text, str(path), "cell-collective", inputs)
    else:
        network = _read_text(decode(data, path), path, format, configs)
    return with_warnings(replace(network, name=path.stem), path, *_guessed_encoding(network, data))


def _guessed_encoding(network: Network, data: bytes) -> Iterator[str]:
    """A warning if a name was decoded by a guess."""
    name = next((node for node in network.nodes if not node.isascii()), None)
    says_encoding = data.startswith((b"PK", b"<?xml")) or b"\0" in data[:8]
    if name and not says_encoding and data.decode(errors="ignore").encode() != data:
        yield (
            f"it is not UTF-8, and was read as Windows-1252. If {brief(name)} looks wrong, or to "
            "silence this, save the file as UTF-8."
        )


def model_files(folder: str | PathLike[str]) -> list[Path]:
    """The models under a folder, at any depth and in order of their paths.

    A file with a model's extension is listed even if it is broken; another is listed if its first
    lines are in a known format. A folder of truth tables is one model.
    """
    from canalsat.formats.survey import model_paths

    if not os.path.isdir(folder):
        raise InputError(f"{folder}: no such folder. Give the folder that holds the models.")
    return sorted(model_paths(Path(folder)))


def models() -> tuple[Network, ...]:
    """The bundled models."""
    return tuple(load(path) for path in _bundled().values())


def as_network(model: ModelLike, config: ConfigLike = None, format: str | None = None) -> Network:
    """The model, loaded if need be."""
    if not isinstance(model, Network):
        return load(model, format=format, config=config)
    if config_files(config) not in ((), model.shown.config):
        raise InputError("--config: this network is loaded already. Give the file to load.")
    return model


def prepare(model: ModelLike, hold: PatternLike = None, no_default_holds: bool = False) -> Network:
    """The network that an analysis works on: loaded if need be, with the holds applied."""
    return apply_holds(as_network(model), hold, no_default_holds)
