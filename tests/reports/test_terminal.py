import json


def test_huge_values_are_short_on_screen_and_whole_in_json(command):
    text = "\n".join([*(f"N{k} -> {f'N{k + 1} ' * 10} [1]" for k in range(5)), "N5 -> 'a' [0.1]"])
    assert len(command("analyze g", g=text)[1]) < 3000
    assert json.loads(command("analyze g --json")[1])["partition"] == {
        "exact": "1/1" + "0" * 100_000,
        "decimal": "1e-100000",
    }
