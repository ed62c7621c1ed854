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


@pytest.mark.parametrize("number", ["023", "029", "081", "091", "095", "097", "109"])
def test_ginsim_agrees_with_its_sbml(corpus, number):
    folder = corpus / "formats/as-published"
    paths = [next(folder.glob(f"{number}-*.zginml")), folder / f"{number}-source.sbml"]
    (_, ginsim), (_, sbml) = check_formats.loaded(paths)
    assert check_formats.differing(*map(check_formats.folded, (ginsim, sbml))) == []
