"""Pathway modules: the seeds, and what they settle."""

from matplotlib.figure import Figure

from canalsat.network.model import Network
from canalsat.threshold.modules import Module, Modules
from canalsat.views.figures.parts.cells import cells_in, held
from canalsat.views.figures.parts.sheet import Sheet, label, subject
from canalsat.views.figures.parts.states import Configuration, capacity, draw_states


def draw(result: Modules) -> Figure:
    sheet = Sheet()
    shown = result.modules[: capacity(result.network)]
    if not shown:
        sheet.text(0, 0, "No module was found.")
    else:
        sheet.note("Holding the seeds settles the other states shown.")
    if len(shown) < len(result.modules):
        sheet.note(
            f"Of {len(result.modules):,} modules, the first {len(shown)} are drawn: fewest seeds "
            "first, then largest first."
        )
    draw_states(
        sheet, 0, result.network, [_row(result.network, module) for module in shown], "not settled"
    )
    return sheet.finish(f"Pathway modules of {subject(result)}", result)


def _row(network: Network, module: Module) -> Configuration:
    seeds, *others = module.seeds
    title = ", ".join(f"{label(node)}={state}" for node, state in seeds.items())
    cells = cells_in(network, module.states)
    return Configuration(
        title + f" (or {len(others):,} more)" * bool(others),
        cells | {node: held(state, network.coding.top(node)) for node, state in seeds.items()},
    )
