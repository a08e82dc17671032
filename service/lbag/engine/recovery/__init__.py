"""Giving live connections other paths.

`restoration` follows a failure or a repair, and retries the connections that are `waiting` for a
path. `reoptimization` moves connections that are up, onto better paths or for `defragmentation`.
Both work through `rerouting`, which makes many moves one revision, or takes them all back.
"""
