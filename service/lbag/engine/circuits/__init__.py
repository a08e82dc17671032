"""Taking over circuits that are in service already. Start at `adoption`.

Nothing here searches. `rows` finds each circuit's links and channels on the network, `differences`
compares it with the connection of the same id, and `placing` puts it on its lightpaths, with the
help of `spectrum`. Every fault is collected in `remarks`, so that one run names them all.
"""
