"""`regress` on a multi-valued model, and the stored files that hold levels."""

import json

import canalsat

RULES = {"x>=1": "a", "x>=2": "a & x>=1", "y": "x>=2"}
PATTERNS = """version = 2
[patterns]
rising = "a=1,x=1..2"
[claims.full]
from = "rising"
to = "x=2,y=1"
converges = true
steps = 2
[claims.size]
to = "x=2"
basin = 6
"""


def write(folder, rules):
    canalsat.convert(canalsat.from_rules(rules, levels={"x": 2}), folder / "m.sbml")
    (folder / "m.toml").write_text(PATTERNS)


def test_a_baseline_with_levels(tmp_path):
    (folder := tmp_path / "models").mkdir()
    write(folder, RULES)
    saved = canalsat.regress(folder, save=(baseline := tmp_path / "baseline.json"), workers=1)
    assert saved and not saved.findings
    stored = json.loads(baseline.read_text())
    record = stored["models"]["m.sbml"]
    assert stored["version"] == 2
    assert [claim["holds"] for claim in record["claims"].values()] == [True, True]
    assert [each["basin"] for key, each in record["attractors"].items() if key != "all"] == [
        "6"
    ] * 2
    assert canalsat.regress(folder, against=baseline, workers=1)

    (folder / "m.toml").unlink()
    write(folder, RULES | {"x>=2": "a & y"})
    changed = canalsat.regress(folder, against=baseline, workers=1)
    assert not changed
    assert [f.items for f in changed.findings if f.part == "rules"] == [("x>=2",)]
