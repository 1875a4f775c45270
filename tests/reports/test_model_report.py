import json


def test_values_given_termination_appear_only_where_mass_is_lost(command):
    # Given termination, branching with 2/3 is branching with 1/3, whose expected length is 2.
    lossy, sound = (json.loads(command(f"analyze branching.pcfg --set p={p} --json")[1]) for p in ("2/3", "1/3"))
    assert lossy["partition"]["exact"] == "1/2" and lossy["given_termination"]["expected_length"]["exact"] == "2"
    assert sound["given_termination"] is None


def test_a_pushdown_automaton_has_a_mass_for_each_halting_state(command):
    report = json.loads(command("analyze g --json", g="Z, q -> 'a' , q [1/4] | 'b' , r [3/4]")[1])
    assert {state: mass["exact"] for state, mass in report["termination_probabilities"].items()} == {
        "q": "1/4",
        "r": "3/4",
    }
