"""What `regress` and `check` return and write, and baselines of every version."""

import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import canalsat

VERSION_1 = Path(__file__).parent / "baseline_v1"


def test_a_baseline_of_version_1_is_compared_whole(tmp_path):
    old, new = VERSION_1 / "baseline.json", tmp_path / "baseline.json"
    found = canalsat.regress(VERSION_1 / "models", against=old, save=new, workers=1)
    assert found and not found.findings
    assert json.loads(new.read_text())["version"] == 1
    edited = Path(shutil.copytree(VERSION_1 / "models", tmp_path / "models"))
    (edited / "spn-cell.bnet").write_text("a, a")
    (edited / "spn-cell.toml").unlink()
    assert not canalsat.regress(edited, against=old, workers=1)


def test_junit_counts_skipped_cases_only_where_its_schema_allows(library, tmp_path):
    canalsat.regress(library / "clocks", junit=tmp_path / "junit.xml")
    root = ElementTree.parse(tmp_path / "junit.xml").getroot()
    assert root.attrib.keys() <= {"name", "tests", "failures", "errors", "disabled", "time"}
    assert [suite.get("skipped") for suite in root] == ["0"]


def test_a_check_is_as_true_as_the_certificate(tmp_path):
    canalsat.verify("budding-yeast", "G1", from_="start", certificate=tmp_path / "proof")
    assert canalsat.check(tmp_path / "proof")
    claim = tmp_path / "proof" / "claim.json"
    stated = json.loads(claim.read_text())
    claim.write_text(json.dumps(stated | {"steps": stated["steps"] - 1}))
    assert not canalsat.check(tmp_path / "proof")
