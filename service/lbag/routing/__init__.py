"""What an operator adds to the paper's request: constraints, protection, both directions.

`planning` gives all the paths that a `request` asks for. Its `router` runs a search on the graph
without some `risks`, within a `budget`, and turns to the `constrained` search if the best path
breaks one of the `constraints`. `diversity` calls the router again and again for disjoint pairs and
alternatives. `blocking` explains a failure, and `compliance` checks a path that we did not find.
"""
