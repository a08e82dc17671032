"""What breaks a program when one surface becomes another.

A surface maps each thing that is offered, such as `lbag.Engine > connect > id`, to facts about it.
Each fact has a rule here for how it may change.
"""

LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")


class _Unset:
    def __repr__(self):
        return "unset"


UNSET = _Unset()


def _same(old, new):
    """An object that is a default may gain fields."""
    if isinstance(old, dict) and isinstance(new, dict) and "class" in old:
        return all(_same(value, new.get(key, UNSET)) for key, value in old.items())
    return old == new and isinstance(old, bool) == isinstance(new, bool)


def _promise(holds):
    """What was promised must still be, and more may be promised."""
    return lambda old, new: old is UNSET or (new is not UNSET and holds(old, new))


def _demand(holds):
    """A demand on the caller may be eased or dropped, and none may be added."""
    return lambda old, new: new is UNSET or (old is not UNSET and holds(old, new))


def _keeps_all(old, new):
    return set(old) <= set(new)


_RULES = {
    **dict.fromkeys(("kind", "value", "default", "position", "always", "repeats"), _promise(_same)),
    **dict.fromkeys(("bases", "protocols", "variables", "labels"), _promise(_keeps_all)),
    "gives": _promise(lambda old, new: old == ["any"] or _keeps_all(new, old)),
    **dict.fromkeys(("required", "pattern", "multipleOf", "uniqueItems"), _demand(_same)),
    **dict.fromkeys(("takes", "choices"), _demand(_keeps_all)),
    **dict.fromkeys(LOWER_BOUNDS, _demand(lambda old, new: new <= old)),
    **dict.fromkeys(UPPER_BOUNDS, _demand(lambda old, new: new >= old)),
}


def breaks(released, today):
    """One line for each. What lies inside something that is gone is not listed again."""
    found = []
    for name, old in released.items():
        parent = _parent(name)
        if name in today:
            found += _changes(name, old, today[name])
        elif not parent or (parent in today and not _takes_any_keyword(parent, old, today)):
            found.append(f"{name}: is gone")
    for name, new in today.items():
        if name not in released and _parent(name) in released and new.get("required"):
            found.append(f"{name}: is new, and required")
    return found


def _parent(name):
    return name.rpartition(" > ")[0]


def _takes_any_keyword(function, parameter, today):
    return f"{function} > **" in today and "position" not in parameter


def _changes(name, old, new):
    for fact in sorted(old.keys() | new.keys()):
        before, after = old.get(fact, UNSET), new.get(fact, UNSET)
        if not _RULES[fact](before, after):
            yield f"{name}: {fact} was {before!r}, and is {after!r}"
