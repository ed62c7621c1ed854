from brute_asynchronous import Transitions, awkward_cases
from hypothesis import given, settings

import canalsat


@settings(max_examples=15)
@given(awkward_cases())
def test_traps_match_brute_force(case):
    found, expected = canalsat.traps(case.network), Transitions(case).minimal_traps
    assert (found.complete, found.count) == (True, len(expected))
    assert sorted(map(str, found.traps)) == sorted(map(str, expected))


def test_too_many_to_list_are_counted(cli, tmp_path):
    """Each input lets its node oscillate, or keeps it off."""
    rules = "".join(f"x{i}, in{i} & !x{i}\n" for i in range(70))
    (model := tmp_path / "many.bnet").write_text(rules)
    found = cli("traps", model, "--limit", 3, "--json").json
    assert (found["complete"], found["count"], len(found["traps"])) == (True, str(2**70), 3)
    assert cli("traps", model, "--limit", -1).status == 2
