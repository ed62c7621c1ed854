"""Questions about minimal configurations, and their answers by brute force."""

import brute
from hypothesis import settings, strategies as st

FEWER = settings(max_examples=settings().max_examples // 2)
"""For the properties whose every example starts two processes."""


@st.composite
def mc_cases(draw):
    """A case, a target as text and as a test, and any combination of selections."""
    case = draw(brute.cases(max_nodes=5))
    to, inside = draw(brute.targets(case))
    selection = {}
    if draw(st.booleans()):
        selection = {
            "smallest": draw(st.booleans()),
            "through": draw(st.none() | st.sampled_from(case.basin(inside) or case.states())),
            "compatible": draw(st.none() | brute.patterns(case)),
        }
    return case, to, inside, selection


def selected(case, inside, smallest=False, through=None, compatible=None):
    mcs = brute.primes(case.free, case.basin(inside))
    if through is not None:
        transient, cycle = case.run(through)
        mcs = [mc for mc in mcs if any(brute.matches(mc, s) for s in transient + cycle)]
    if compatible:
        mcs = [mc for mc in mcs if all(compatible.get(n, s) == s for n, s in mc.items())]
    return [mc for mc in mcs if not smallest or len(mc) == min(map(len, mcs))]


def covered(case, mcs):
    return [state for state in case.states() if any(brute.matches(mc, state) for mc in mcs)]


def as_set(patterns):
    return {frozenset(pattern.items()) for pattern in patterns}
