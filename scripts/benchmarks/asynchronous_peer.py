"""A peer's answer under asynchronous update, as JSON. It runs in the peer's environment.

python asynchronous_peer.py aeon|biobalm|aeon-basins MODEL.bnet HOLDS [TARGET]
"""

import json
import resource
import sys
from collections import Counter

import biodivine_aeon as peer
from interventions_peer import bnet_of, rules_of, states

MEMORY = 4 << 30


def truths(pattern):
    return {node: bool(state) for node, state in pattern.items()}


def graph_of(network, holds):
    graph = peer.AsynchronousGraph(network)
    return graph, graph.mk_subspace(truths(holds))


def aeon(network, holds):
    found = peer.Attractors.attractors(*graph_of(network, holds))
    sizes = Counter(each.vertices().cardinality() for each in found)
    return {"count": len(found), "sizes": sizes}


def aeon_basins(network, holds, target):
    graph, space = graph_of(network, holds)
    graph = graph.restrict(space)
    inside = graph.mk_subspace(truths(states(target)))
    sides = {True: graph.mk_empty_colored_vertices(), False: graph.mk_empty_colored_vertices()}
    for attractor in peer.Attractors.attractors(graph):
        side = attractor.is_subset(inside)
        sides[side] = sides[side].union(attractor)

    def reaching(side):
        if sides[not side].is_empty():
            return space.vertices().cardinality()
        return peer.Reachability.reach_bwd(graph, sides[side]).vertices().cardinality()

    return {"certain": space.vertices().cardinality() - reaching(False), "possible": reaching(True)}


def biobalm(network, holds):
    from biobalm import SuccessionDiagram

    diagram = SuccessionDiagram(network)
    if not diagram.expand_block():
        return None
    seeds = (diagram.node_attractor_seeds(node, compute=True) for node in diagram.expanded_ids())
    return {"count": sum(map(len, seeds))}


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    name, path, held, *rest = sys.argv[1:]
    holds = states(held)
    network = peer.BooleanNetwork.from_bnet(bnet_of(rules_of(path, holds))).infer_valid_graph()
    find = {"aeon": aeon, "aeon-basins": aeon_basins, "biobalm": biobalm}[name]
    print(json.dumps(find(network, holds, *rest)))
