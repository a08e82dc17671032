"""The paper: from a request to a path, with no change to the network.

Yao and Ramamurthy, "A Link Bundled Auxiliary Graph Model for Constrained Dynamic Traffic Grooming
in WDM Mesh Networks", IEEE JSAC 23(8), 2005. Equation and figure numbers here are theirs.

A policy (`policies`) prices the edges of the auxiliary graph (`graph`), and `weights` turns those
prices into integers that also break ties. One of the `searches` finds a route, `continuity` and
`assignment` give its new lightpaths their wavelengths, and `blocking` explains a failure.

Beyond the paper, `planning` takes requests with `constraints`, protection or both directions. Its
`router` runs a search on the graph without some `risks`, within a `budget`, and `diversity` calls
that again and again for disjoint pairs and alternatives.
"""
