"""A peer's minimal interventions of up to two holds, as JSON. It runs in the peer's environment.

python interventions_peer.py bonesis|aeon MODEL.bnet HOLDS TARGET
"""

import json
import re
import sys
from pathlib import Path

SIZE = 2


def states(text):
    return {node: int(state) for node, state in re.findall(r"([^=,]+)=([01])", text)}


def rules_of(path, holds):
    """An input keeps its state, and a held node has a constant rule."""
    lines = (line.partition("#")[0].partition(",") for line in Path(path).read_text().splitlines())
    rules = {node.strip(): rule for node, _, rule in lines if rule and node.strip() != "targets"}
    read = {name for rule in rules.values() for name in re.findall(r"[A-Za-z_]\w*", rule)}
    inputs = {name: name for name in sorted(read - rules.keys() - {"true", "false"})}
    return rules | inputs | {node: str(state) for node, state in holds.items()}


def bnet_of(rules):
    """As AEON reads it."""
    constants = {"0": "false", "1": "true"}
    text = "".join(f"{n}, {constants.get(rule.strip(), rule)}\n" for n, rule in rules.items())
    return f"targets, factors\n{text}"


def bonesis(rules, target, spared):
    from bonesis.reprogramming import marker_reprogramming
    from colomoto.minibn import BooleanNetwork

    return list(marker_reprogramming(BooleanNetwork(rules), target, SIZE, exclude=spared))


def aeon(rules, target, spared):
    import biodivine_aeon as peer

    network = peer.BooleanNetwork.from_bnet(bnet_of(rules)).infer_valid_graph()
    graph = peer.AsynchronousPerturbationGraph(network, [n for n in rules if n not in spared])
    phenotype = graph.mk_subspace_vertices({node: bool(state) for node, state in target.items()})
    control = peer.Control.phenotype_permanent(graph, phenotype, size_limit=SIZE)
    working = [
        {node: int(state) for node, state in each.perturbed_named_dict().items()}
        for each in control.select_by_size(SIZE, up_to=True).perturbations()
    ]
    return [s for s in working if not any(other.items() < s.items() for other in working)]


if __name__ == "__main__":
    name, path, held, to = sys.argv[1:]
    holds, target = states(held), states(to)
    find = {"bonesis": bonesis, "aeon": aeon}[name]
    print(json.dumps(find(rules_of(path, holds), target, [*holds, *target])))
