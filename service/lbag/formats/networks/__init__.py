"""Networks from files, and to them. Start at `loading`.

One of the `readers` turns a parsed file into a `Topology`, which says only what the file says.
`building` then takes every decision that the file leaves open, and reports each in the `Notes`.
If GNPy's equipment is given, `gnpy_import` adds the figures for signal quality.
"""
