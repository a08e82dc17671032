"""The REST service: one module for each resource, over one `Sequencer`.

A route resolves its request, hands the sequencer a function of the engine, and renders what comes
back. The sequencer runs those functions one at a time, and lets no answer out before the state
that it shows is on disk.
"""
