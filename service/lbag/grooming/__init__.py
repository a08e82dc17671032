"""The paper: from a request to a path, with no change to the network.

Yao and Ramamurthy, "A Link Bundled Auxiliary Graph Model for Constrained Dynamic Traffic Grooming
in WDM Mesh Networks", IEEE JSAC 23(8), 2005. Equation and figure numbers here are theirs.

The `groomer` answers a `plain_request`. One of the `policies` prices the edges of the auxiliary
`graph`, and `weights` turns those prices into integers that also break ties. One of the `searches`
finds a route, and `continuity` and `assignment` give its new lightpaths their wavelengths.
"""
