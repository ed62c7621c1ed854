"""A sample of the published files. `scripts/check_formats.py` takes all of them."""

import check_formats
import pytest


@pytest.mark.parametrize(
    ("check", "step"), [("corpus", 7), ("exports", 7), ("aeon", 9), ("roundtrip", 40)]
)
def test_published_files(corpus, check, step):
    if check == "aeon":
        pytest.importorskip("biodivine_aeon")
    assert getattr(check_formats, check)(corpus, step) == []


@pytest.mark.parametrize("number", ["023", "081", "095", "109", "147", "155", "179", "183"])
def test_ginsim_agrees_with_its_sbml(corpus, number):
    path = next(corpus.glob(f"formats/as-published/{number}-*.zginml"))
    assert {len(nodes) for _, nodes in check_formats.twins(path)} == {0}


def test_bma_agrees_with_aeon(corpus):
    pytest.importorskip("biodivine_aeon")
    assert (
        check_formats.bma_differences(corpus / "formats/as-published/257-source.raw.bma.json") == []
    )
