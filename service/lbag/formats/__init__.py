"""The files that users bring, and the built-in networks.

A file is recognized and parsed by `files`, into `Record`s or `Table`s. One of the `readers` turns
those into a `Topology`, which says only what the file says. `building` then takes every decision
that the file leaves open, and reports each in the `Notes`. Start at `networks` and `demands`.
"""
