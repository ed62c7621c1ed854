"""Small random multi-valued networks, and the slow, obvious answers, worked out on levels."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import networkx as nx
from brute import Case
from hypothesis import strategies as st

from canalsat.network.expression import Builder
from canalsat.network.model import Network


def span(state):
    return range(state[0], state[1] + 1) if isinstance(state, tuple | list) else [state]


def inside_box(box, state):
    return all(state[node] in span(levels) for node, levels in box.items())


def spell(box):
    return ",".join(
        f"{n}={'..'.join(map(str, s)) if isinstance(s, tuple) else s}" for n, s in box.items()
    )


@dataclass
class LevelCase(Case):
    """`tables` has each node's inputs, and the level that it aims at for each row of theirs."""

    tops: dict = field(kw_only=True)

    @property
    def network(self):
        rules = {}
        for node, (inputs, aims) in self.tables.items():
            for level in range(1, self.tops[node] + 1):
                builder = Builder()
                rows = [dict(zip(inputs, row, strict=True)) for row in aims if aims[row] >= level]
                rule = builder.build(builder.any([builder.cube(self._code(row)) for row in rows]))
                rules[f"{node}>={level}" if self.tops[node] > 1 else node] = rule
        return Network.of(rules, self.nodes, self.tops).holding(self.holds)

    def _code(self, row):
        return {
            f"{node}>={t}" if self.tops[node] > 1 else node: int(level >= t)
            for node, level in row.items()
            for t in (level, level + 1)
            if 1 <= t <= self.tops[node]
        }

    def holding(self, holds):
        return LevelCase(self.nodes, self.tables, self.holds | holds, tops=self.tops)

    def states(self, pattern=None):
        levels = [span((pattern or {}).get(n, (0, self.tops[n]))) for n in self.free]
        return [dict(zip(self.free, row, strict=True)) for row in product(*levels)]

    def step(self, state):
        now, after = state | self.holds, dict(state)
        for node in after.keys() & self.tables.keys():
            inputs, aims = self.tables[node]
            aim = aims[tuple(now[name] for name in inputs)]
            after[node] += (aim > now[node]) - (aim < now[node])
        return after

    def key(self, state):
        return tuple(state[node] for node in self.free)

    @cached_property
    def _graphs(self):
        graphs = {"synchronous": nx.DiGraph(), "asynchronous": nx.DiGraph()}
        for state in self.states():
            after = self.step(state)
            graphs["synchronous"].add_edge(self.key(state), self.key(after))
            graphs["asynchronous"].add_node(self.key(state))
            for node in (node for node in state if after[node] != state[node]):
                moved = state | {node: after[node]}
                graphs["asynchronous"].add_edge(self.key(state), self.key(moved))
        return graphs

    def attractors(self, update):
        """Each attractor's states, with the keys of the states that can reach it."""
        graph = self._graphs[update]
        return [
            (
                [dict(zip(self.free, key, strict=True)) for key in sorted(keys)],
                nx.ancestors(graph, min(keys)) | keys,
            )
            for keys in nx.attracting_components(graph)
        ]

    def converging(self, inside, update, pattern=None, possible=False):
        """The completions of a pattern that are in the certain or the possible basin."""
        sides = {True: set(), False: set()}
        for states, reaching in self.attractors(update):
            sides[all(map(inside, states))] |= reaching
        keys = sides[True] if possible else sides[True] - sides[False]
        return [state for state in self.states(pattern) if self.key(state) in keys]

    def widest_boxes(self, states):
        """The boxes inside a set of states that no wider such box holds."""
        keys = set(map(self.key, states))
        ranges = [
            [(a, b) for a in range(self.tops[n] + 1) for b in range(a, self.tops[n] + 1)]
            for n in self.free
        ]
        boxes = {box for box in product(*ranges) if keys.issuperset(product(*map(span, box)))}

        def wider(box):
            for i, (low, high) in enumerate(box):
                yield from (
                    (*box[:i], r, *box[i + 1 :]) for r in ((low - 1, high), (low, high + 1))
                )

        return [
            {
                node: low if low == high else (low, high)
                for node, (low, high) in zip(self.free, box, strict=True)
                if high - low < self.tops[node]
            }
            for box in sorted(boxes)
            if boxes.isdisjoint(wider(box))
        ]


@st.composite
def level_cases(draw, max_nodes=4):
    """Networks of up to four levels a node, with inputs and holds. The first has more than two."""
    nodes = [f"n{i}" for i in range(draw(st.integers(1, max_nodes)))]
    rng = draw(st.randoms(use_true_random=True))
    tops = {node: rng.choice([1, 1, 2, 3] if i else [2, 3]) for i, node in enumerate(nodes)}
    tables, holds = {}, {}
    for node in nodes:
        if rng.random() < 0.85:
            inputs = rng.sample(nodes, rng.randint(1, min(2, len(nodes))))
            rows = product(*(range(tops[name] + 1) for name in inputs))
            tables[node] = inputs, {row: rng.randint(0, tops[node]) for row in rows}
        if rng.random() < 0.12:
            holds[node] = rng.randint(0, tops[node])
    return LevelCase(nodes, tables, holds, tops=tops)


@st.composite
def boxes(draw, case):
    box = {}
    for node in case.free:
        low, high = sorted(draw(st.integers(0, case.tops[node])) for _ in range(2))
        if draw(st.booleans()) and high - low < case.tops[node]:
            box[node] = low if low == high else (low, high)
    return box


@st.composite
def level_targets(draw, case):
    """A pattern or an expression, as its text and a test of whether a state is inside."""
    if draw(st.booleans()):
        _, cycle = case.run(draw(st.sampled_from(case.states())))
        seen = {node: [state[node] for state in cycle] for node in draw(boxes(case))}
        if box := {node: (min(levels), max(levels)) for node, levels in seen.items()}:
            return spell(box), lambda state: inside_box(box, state)
    tests = {"=": int.__eq__, ">=": int.__ge__, "<=": int.__le__}
    terms = []
    for node in draw(st.lists(st.sampled_from(case.nodes), min_size=2, max_size=2)):
        terms.append(
            (node, draw(st.sampled_from(list(tests))), draw(st.integers(0, case.tops[node])))
        )
    text = " | ".join(f"{node}{sign}{level}" for node, sign, level in terms)
    return text, lambda state: any(tests[s]((state | case.holds)[n], t) for n, s, t in terms)
