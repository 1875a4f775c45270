import json


def mass(result):
    return json.loads(result[1])["partition"]["exact"]


def test_flags_change_the_model_that_is_loaded(command):
    assert mass(command("analyze g --set p=1/4 --json", g="S -> A A [1]\nA -> 'a' [p]")) == "1/16"
    assert mass(command("analyze g --set p=1/4 --start A --json")) == "1/4"
    assert mass(command("analyze g --set p=1/4 --normalize --json")) == "1"


def test_an_assignment_needs_a_name_and_a_value(command):
    code, _, err = command("analyze branching.pcfg --set p=")
    assert code == 2 and "NAME=VALUE" in err
