"""Passive stateful operation (RFC 8231): a peer's LSPs, as connections of the one state.

`reports` reads what a peer says, `ledger` decides what one report changes and `synchronization`
what all of them do, and `placing` finds the lightpaths under a reported route.
"""
