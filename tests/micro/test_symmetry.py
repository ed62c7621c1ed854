from fractions import Fraction
from functools import partial
from itertools import combinations

import brute_schemata as slow
from hypothesis import given, settings, strategies as st

from canalsat.engines.bdd import Manager
from canalsat.engines.cubes import Cubes
from canalsat.micro.measures import Bounds, input_symmetry, redundancy
from canalsat.micro.symmetry import Symmetry


@st.composite
def families(draw):
    """Unions of a few orbits, often made symmetric in some inputs, so that schemata overlap."""
    rng = draw(st.randoms(use_true_random=True))
    k = rng.randint(1, 6)
    symbols = [rng.choice((0, 1, None)) for _ in range(k)]
    family = set()
    for _ in range(rng.randint(1, 5)):
        cube = rng.sample(symbols, k) if rng.random() < 0.8 else rng.choices((0, 1, None), k=k)
        family |= slow.orbit(tuple(cube), rng.choice(slow.partitions(k)))
    if rng.random() < 0.5:
        family = {cube for cube in sorted(family, key=str) if rng.random() < 0.9}
    if k > 2 and rng.random() < 0.6:
        blocks = [tuple(rng.sample(range(k), rng.choice((2, 2, 3))))]
        family = {image for cube in family for image in slow.orbit(cube, blocks)}
    return [f"x{i}" for i in range(k)], family


def stored(names, family):
    cubes = Cubes(names)
    return cubes, cubes.of(slow.as_pattern(names, cube) for cube in family)


@settings(max_examples=max(200, settings().max_examples))
@given(families(), st.integers(1, 6))
def test_schemata_and_measures_of_any_family_follow_the_definition(case, beta):
    names, family = case
    cubes, root = stored(names, family)
    symmetry = Symmetry.of(cubes, root)
    expected = slow.schemata(family)
    found = [slow.expanded(names, schema) for schema in symmetry.schemata()]
    assert len(found) == len(expected) == symmetry.count()
    assert set(found) == set(expected)
    large = [slow.expanded(names, schema) for schema in symmetry.schemata(beta)]
    assert len(large) == symmetry.count(beta)
    assert set(large) == {primes for primes in expected if len(primes) >= beta}
    manager = Manager(names, small=True)
    wildcards = {frozenset([cube]): cube.count(None) for cube in family}
    counting = partial(cubes.cover, manager, known={}), partial(manager.count, variables=len(names))
    assert redundancy(cubes, [root], len(names), *counting) == Bounds(*slow.bounds(wildcards))
    assert input_symmetry(manager, [symmetry]) == Bounds(*slow.bounds(expected))


@given(families())
def test_classes_hold_exactly_the_inputs_that_swap_everywhere(case):
    names, family = case
    cubes, root = stored(names, family)
    together = {pair for c in cubes.interchangeable(root) for pair in combinations(c, 2)}
    assert together == {
        pair
        for pair in combinations(range(len(names)), 2)
        if all(slow.orbit(cube, [pair]) <= family for cube in family)
    }


def test_a_product_of_many_groups_is_one_schema_and_is_never_listed():
    names = [f"{side}{i}" for i in range(40) for side in "ab"]
    manager = Manager(names, reorder=False, small=True)
    function = manager.true
    for i in range(40):
        function &= manager.var(f"a{i}") | manager.var(f"b{i}")
    cubes = Cubes(names)
    symmetry = Symmetry.of(cubes, cubes.primes(manager, function))
    [schema] = symmetry.schemata()
    assert (schema.size, len(schema.groups), schema.enputs) == (2**40, 40, 40)
    assert input_symmetry(manager, [symmetry]) == Bounds(Fraction(80), Fraction(80))
