"""The one writer, which every front end shares. It knows no HTTP.

The `sequencer` runs operations on the engine one at a time, ends what has reached its deadline, and
lets no answer out before the state that it shows is on disk. Stored changes then join the
`event_history`. `roles` decides whether this instance is the active one, and `service` has it all.
"""
