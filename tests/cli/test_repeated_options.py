import pytest

import canalsat

AND = "a, a\nb, b\nc, a & b\nd, a | b\n"


@pytest.fixture
def model(tmp_path):
    (path := tmp_path / "and.bnet").write_text(AND)
    return path


def test_patterns_add_up(cli, model):
    assert cli("verify", model, "--to", "c=1", "--from", "a=1", "--from", "b=1").status == 0
    assert (
        cli("unfold", model, "--from", "a=1", "--from", "b=1", "--json").json["outcome"]["c"] == 1
    )
    clash = cli("verify", model, "--to", "c=1", "--from", "a=1", "--from", "a=0")
    assert clash.status == 2
    assert "both 0 and 1" in clash.err


@pytest.mark.parametrize(
    ("targets", "size"),
    [
        (["a=1", "b=0"], 4),
        (["d", "!c"], 8),
        (["a | b", "c=0"], 8),
        (["a=1", "a=0"], 0),
        (["attractor:a=1,*=0", "b=1"], 0),
        (["attractor:a=1,*=0", "d=1"], 4),
    ],
)
def test_targets_must_all_hold(cli, model, targets, size):
    words = [word for target in targets for word in ("--to", target)]
    assert cli("basin", model, *words, "--json").json["lower"] == str(size)
    assert cli("mcs", model, *words, "--json").json["basin"] == str(size)
    assert cli("scan", model, *words, "--json").json["unmutated"]["lower"] == str(size)


def test_a_certificate_is_about_all_the_targets(cli, model, tmp_path):
    claim = ["verify", model, "--from", "a=1", "--to", "c | d", "--to", "b=0"]
    assert cli(*claim, "--certificate", tmp_path / "proof").status == 1
    assert cli("check", tmp_path / "proof").status == 0
    assert cli(*claim, "--from", "b=0", "--certificate", tmp_path / "other").status == 0
    assert cli("check", tmp_path / "other").status == 0


def test_selections_add_up(cli, model):
    found = cli("mcs", model, "--to", "d", "--compatible", "a=0", "--compatible", "c=0", "--json")
    assert [mc["literals"] for mc in found.json["configurations"]] == [{"b": 1}]
    marked = cli("dcm", model, "--highlight", "a=1", "--highlight", "b=1", "--json").json
    assert marked["seeds"] == {"a": 1, "b": 1}


@pytest.mark.parametrize("words", [["dcm"], ["disrupt", "--from", "*=0"]])
def test_a_second_node_is_refused(cli, model, words):
    assert cli(words[0], model, *words[1:], "--node", "a", "--node", "b").status == 2


def test_a_hold_that_overrides_another_says_so(model, caplog):
    assert canalsat.basin(model, "d", hold=["a=0", "a=1"]).network.holds == {"a": 1}
    assert "overrides" in caplog.text


def test_inputs_and_rules(cli, tmp_path):
    (model := tmp_path / "m.bnet").write_text("c, a & !b\n")
    assert cli("verify", model, "--to", "c", "--inputs", "off", "--hold", "a=1").status == 0
    assert cli("verify", model, "--to", "c", "--inputs", "on").status == 1
    assert cli("verify", model, "--to", "c", "--inputs", "on", "--rule", "c = a | b").status == 0
    found = cli("basin", model, "--to", "c", "--inputs", "on", "--rule", "b=!a", "--json").json
    assert (found["held"], found["lower"]) == ({"a": 1}, "4")
    assert cli("schemata", model, "--rule", "c=a", "--json").json["nodes"][0]["k"] == 1


@pytest.mark.parametrize(
    "words",
    [
        ["--inputs", "maybe"],
        ["--rule", "c"],
        ["--rule", "e=a"],
        ["--rule", "c=e"],
        ["--rule", "c="],
        ["--rule", "c=a", "--rule", "c=b"],
        ["--update", "sometimes"],
    ],
)
def test_bad_edits_are_refused(cli, model, words):
    refusal = cli("attractors", model, *words)
    assert refusal.status == 2
    assert words[0] in refusal.err
