"""Between PCEP's objects and the engine's requests and paths.

A `question` is what one request asks, `search` finds its paths, and `explicit_routes` writes a path
as an ERO and reads one back as a `route`.
"""
