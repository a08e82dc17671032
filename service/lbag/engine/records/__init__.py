"""The state as plain data, and the way back.

`views` are what the API shows, and `snapshots` the whole state in that shape. `saved` records are
what the store keeps. `rebuilding` puts either back on a network and checks them, which is also how
the `replacement` of a network keeps its connections.
"""
