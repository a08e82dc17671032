"""Capacity planning: which transceivers a network needs to carry a list of demands.

A `rehearsal` connects the demands, in one of several `orders`, on a copy of the state that has some
transceivers added. It does exactly what the service would. `purchases` finds what a blocked demand
lacks, `search` repeats rehearsals until it has the fewest additions that it can find, and
`findings` describes the best one. Start at `planner`.
"""
