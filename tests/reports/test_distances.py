import json
import math

import pytest


def test_the_source_itself_is_closest_and_a_missed_string_is_infinitely_far(command):
    files = {"coin": "q -> 'a' [1/2] | 'b' [1/2]", "biased": "q -> 'a' [1/4] | 'b' [3/4]", "sure": "q -> 'a' [1]"}
    coin, biased, sure = json.loads(command("compare coin sure biased coin --json", **files)[1])["automata"]
    assert [entry["file"] for entry in (coin, biased, sure)] == ["coin", "biased", "sure"]
    assert (coin["cross_entropy"]["exact"], coin["kl_divergence"]["exact"], coin["missed_string"]) == ("1", "0", None)
    assert float(biased["kl_divergence"]["decimal"]) == pytest.approx(1 - math.log2(3) / 2)
    assert (sure["cross_entropy"]["exact"], sure["missed_string"]) == ("oo", ["b"])
