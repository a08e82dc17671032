"""The search for what the paper's searches cannot honor: bounds, reach, waypoints, both ways.

`search` walks one or two `directions` over the same links, through the `stages` between waypoints.
"""
