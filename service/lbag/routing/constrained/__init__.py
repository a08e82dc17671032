"""The slow and complete search, for what the quick ones cannot honor.

`search` walks one or two `directions` over the same links, through the `stages` between waypoints,
with as much `memory` of its past as it turns out to need.
"""
