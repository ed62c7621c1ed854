"""The options that analyses share, declared once. `cli/options.py` has their flags."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, TypedDict, TypeVar, cast, get_args

from canalsat.engines.budget import Budget, Memory
from canalsat.formats.loading import ModelLike, prepare
from canalsat.network.model import Network
from canalsat.network.patterns import PatternLike

F = TypeVar("F", bound=Callable[..., Any])


class Options(TypedDict, total=False):
    """What every analysis of a model takes."""

    hold: PatternLike
    no_default_holds: bool
    timeout: float | None
    max_memory: Memory


class DynamicOptions(Options, total=False):
    """What every analysis of where states go takes."""

    seed: int


_DEFAULTS: DynamicOptions = {
    "hold": None,
    "no_default_holds": False,
    "timeout": None,
    "max_memory": None,
    "seed": 0,
}


def analysis(timeout: float | None = None) -> Callable[[F], F]:
    """Make a function's `**options` plain keywords: checked, filled in, and shown by `help`."""

    def decorate(function: F) -> F:
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()
        kinds = get_args(rest.annotation)[0].__annotations__
        defaults = {**_DEFAULTS, "timeout": timeout}
        shared = [
            rest.replace(name=name, kind=rest.KEYWORD_ONLY, default=defaults[name], annotation=kind)
            for name, kind in kinds.items()
        ]
        signature = signature.replace(parameters=[*own, *shared])

        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Any:
            if unknown := keywords.keys() - signature.parameters.keys():
                name = function.__name__
                raise TypeError(f"{name}() got an unexpected keyword argument {min(unknown)!r}")
            return function(*arguments, **{"timeout": timeout, **keywords})

        vars(call)["__signature__"] = signature
        return cast(F, call)

    return decorate


@dataclass(frozen=True)
class Setting:
    """The shared options, checked: the network to work on, and a budget whose clock is running."""

    network: Network
    budget: Budget
    seed: int

    @staticmethod
    def of(model: ModelLike, options: Options) -> "Setting":
        given = cast(DynamicOptions, {**_DEFAULTS, **options})
        budget = Budget.of(given["timeout"], given["max_memory"])
        network = prepare(model, given["hold"], given["no_default_holds"])
        return Setting(network, budget, given["seed"])


class Limits(TypedDict):
    timeout: float
    max_memory: str


def limits(budget: Budget) -> Limits:
    """What is left of a budget, as the options of an analysis."""
    return {"timeout": max(budget.seconds_left, 1e-6), "max_memory": f"{budget.memory / 1024:f}k"}
