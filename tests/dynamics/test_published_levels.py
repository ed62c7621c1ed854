"""Published multi-valued models against counts made on their files' own terms."""

from collections import Counter

import pytest
from corpus import reference

import canalsat


@pytest.mark.needs_cudd
def test_reference_answers(corpus):
    for line in reference("multivalued", corpus):
        model = canalsat.load(corpus / "formats/as-published" / line["model"])
        fixed = canalsat.attractors(model, fixed_points=True, limit=1)
        found = {
            "model": line["model"],
            "nodes": len(model.nodes),
            "space": str(fixed.space),
            "fixed_points": str(fixed.count),
        }
        for update in line.keys() & {"synchronous", "asynchronous"}:
            listed = canalsat.attractors(model, update=update, limit=1000).attractors
            found[update] = sorted(map(list, Counter(each.size for each in listed).items()))
        assert found == line
