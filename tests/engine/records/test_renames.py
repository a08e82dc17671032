"""A new network cannot void an exclusion or an outage by renaming what it is about."""

import json

import pytest

import lbag
from lbag import Constraints, Engine, NetworkDocument, Request
from tests.support.networks import document

LINKS = ["AB", ("AC", {"srlgs": ["duct"]}), ("CB", {"srlgs": ["duct"]}), "AD", "DE", "EB"]
LINKS += [("EF", {"srlgs": ["bridge"]}), "FG", "GH"]


def network(ids, edit=None, **renames):
    """With `ids`, links have ids of their own, and else they are named after their ends."""
    fields = document(LINKS)
    for link in fields["links"] if not ids else ():
        del link["id"]
    if edit:
        edit(fields)
    text = json.dumps(fields)
    for old in renames:
        text = text.replace(f'"{old}"', f'"<{old}>"')
    for old, new in renames.items():
        text = text.replace(f'"<{old}>"', f'"{new}"')
    return NetworkDocument.model_validate_json(text)


def excluding(ids, **excluded):
    engine = Engine(network(ids))
    engine.connect(Request("A", "B", 1, constraints=Constraints(**excluded)), id="x")
    return engine


@pytest.mark.parametrize("ids", [True, False])
@pytest.mark.parametrize(
    ("excluded", "renames"),
    [
        ({"exclude_srlgs": ["duct"]}, {"duct": "trench"}),
        ({"exclude_srlgs": ["duct"]}, {"duct": "bridge"}),
        ({"exclude_srlgs": ["duct"]}, {"duct": "bridge", "bridge": "duct"}),
        ({"exclude_srlgs": ["duct"]}, {"duct": "trench", "C": "X"}),
        ({"exclude_srlgs": ["bridge"]}, {"bridge": "x", "D": "d", "E": "e", "F": "f", "G": "g"}),
        ({"exclude_nodes": ["C"]}, {"C": "X"}),
        ({"exclude_nodes": ["G"]}, {"F": "f", "G": "g", "H": "h"}),
    ],
)
def test_what_is_excluded_cannot_be_renamed(ids, excluded, renames):
    engine = excluding(ids, **excluded)

    with pytest.raises(lbag.NetworkInUse, match="seems to be renamed"):
        engine.replace_network(network(ids, **renames))

    engine.release("x")
    engine.replace_network(network(ids, **renames))


@pytest.mark.parametrize(
    ("ids", "excluded", "renames"),
    [
        (False, {"exclude_links": ["A_C"]}, {"C": "X"}),
        (False, {"exclude_links": ["G_H"]}, {"F": "f", "G": "g", "H": "h"}),
        (True, {"exclude_links": ["AC"]}, {"AC": "AD", "AD": "AC"}),
        (True, {"exclude_nodes": ["C"]}, {"C": "D", "D": "C"}),
    ],
)
def test_nor_can_it_lose_its_id_in_a_roundabout_way(ids, excluded, renames):
    with pytest.raises(lbag.NetworkInUse, match="seems to be renamed"):
        excluding(ids, **excluded).replace_network(network(ids, **renames))


@pytest.mark.parametrize(
    ("ids", "kind", "down"), [(True, "node", "C"), (False, "node", "C"), (False, "link", "A_C")]
)
def test_what_is_down_is_not_brought_up_by_a_rename(ids, kind, down):
    engine = Engine(network(ids))
    getattr(engine, f"set_{kind}_status")(down, "down")

    with pytest.raises(lbag.InvalidInput, match=f"'{down}' is down, and seems to be renamed"):
        engine.replace_network(network(ids, C="X"))


def without_c(fields):
    fields["nodes"] = [node for node in fields["nodes"] if node["id"] != "C"]
    fields["links"] = [link for link in fields["links"] if "C" not in link.values()]


def with_a_new_site_instead(fields):
    without_c(fields)
    fields["nodes"].append({"id": "Z", "transmitters": 1, "receivers": 1})
    fields["links"].append({"source": "A", "target": "Z", "srlgs": ["road"]})


def with_one_link_in_another_duct(fields):
    fields["links"][1]["srlgs"] = ["trench"]


@pytest.mark.parametrize("ids", [True, False])
@pytest.mark.parametrize(
    "edit", [without_c, with_a_new_site_instead, with_one_link_in_another_duct]
)
def test_other_edits_are_not_taken_for_renames(ids, edit):
    engine = excluding(ids, exclude_nodes=["C"], exclude_srlgs=["duct"])
    engine.set_node_status("C", "down")

    engine.replace_network(network(ids, edit, H="h"))

    assert "h" in engine.nodes
