import canalsat
from canalsat.formats.tables import table_of
from canalsat.network.expression import Builder


def test_mapk_has_the_rules_of_the_published_file(corpus):
    ours, theirs = canalsat.load("mapk"), canalsat.load(next(corpus.glob("library/070-*.bnet")))
    assert {f"v_{node}" for node in ours.nodes} == set(theirs.nodes)
    assert {f"v_{node}" for node in ours.inputs} == set(theirs.inputs)
    for node, rule in ours.rules.items():
        published, builder = theirs.rules[f"v_{node}"], Builder()
        assert {f"v_{name}" for name in rule.inputs} == set(published.inputs), node
        mine = builder.embed(rule, [builder.input(f"v_{name}") for name in rule.inputs])
        other = builder.embed(published, [builder.input(name) for name in published.inputs])
        assert not table_of(builder.build(builder.xor(mine, other))), node
