"""Published models against the answers of AEON and biobalm. The benchmark compares them all."""

import pytest
from corpus import reference

import canalsat

MODELS = ("005", "039", "049", "051", "069", "083", "195", "209", "243", "283")


@pytest.mark.needs_cudd
@pytest.mark.parametrize("number", MODELS)
def test_reference_answers(corpus, number):
    [line], [query] = (
        [each for each in reference(name, corpus) if each["model"].startswith(number)]
        for name in ("asynchronous", "basins")
    )
    model, hold = canalsat.load(corpus / "library" / line["model"]), query["hold"]
    asked = {"hold": hold, "update": "asynchronous"}
    found = canalsat.attractors(model, **asked)
    assert (found.complete, found.count) == (True, line["count"])
    if line.get("sizes"):
        assert found.sizes == {int(size): count for size, count in line["sizes"]}
    if line.get("traps"):
        assert canalsat.traps(model, hold=hold).count == line["traps"]
    if line.get("certain"):
        sizes = [canalsat.basin(model, line["to"], possible=p, **asked).size for p in (False, True)]
        assert sizes == [int(line["certain"]), int(line["possible"])]


@pytest.mark.parametrize("name", ["dense-7", "dense-41", "dense-56"])
def test_dense_networks_have_the_published_counts(corpus, name):
    folder = corpus / "studies" / "random"
    counts = dict(line.split()[:2] for line in (folder / "counts.tsv").read_text().splitlines())
    found = canalsat.attractors(folder / f"{name}.bnet", update="asynchronous", no_sizes=True)
    assert (found.complete, found.count) == (True, int(counts[name]))
