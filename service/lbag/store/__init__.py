"""The state in SQL: changes in, the whole state out.

The database holds what is live, not a log to replay, so a restart never recomputes a route.
Beside that it has the `history`, which is only there to be read.
"""
