"""What is particular to PostgreSQL, where several instances may share a database.

The active one holds an advisory lock, in the same session that it writes with. The server ends a
session that falls silent, which frees the lock and makes any later write of that instance fail.
"""
