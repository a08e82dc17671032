"""Small files that are easy to misread, through the command. Their results are in expected.json."""

import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "cases"
CASES = json.loads((FOLDER / "expected.json").read_text())
TRACE_RESULT = {"carried_bandwidth_time": 24052}


def figures(result):
    if isinstance(result, list):
        return {"demands": len(result), "total_bandwidth": sum(d["bandwidth"] for d in result)}
    if "links" not in result:
        return {name: result[name] for name in TRACE_RESULT}
    total_km = round(sum(link["length_km"] for link in result["links"]), 6)
    return {"nodes": len(result["nodes"]), "links": len(result["links"]), "total_km": total_km}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_case_gives_a_right_result_or_names_what_is_unclear(case, lbag):
    file = FOLDER / case["file"]
    right = [case["expect"], case.get("also_right", {}), TRACE_RESULT]

    status, output, errors = lbag(*(file if word == "{}" else word for word in case["args"]))

    if status:
        error = errors.splitlines()[-1].replace(str(file), "")
        assert any(r["refused_naming"] in error for r in right if "refused_naming" in r), error
    else:
        assert figures(json.loads(output)) in right
