"""The options that several commands take, by topic.

Each is a type for a command's parameter: a `...Flag` is one option, and `...Flags` is a group.
"""
