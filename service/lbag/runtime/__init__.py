"""The one writer, which every front end shares. It knows no HTTP.

The `sequencer` runs operations on the engine one at a time, ends what has reached its deadline, and
lets no answer out before the state that it shows is on disk. Stored changes then join the
`recent_events`, and can be found in the `history`. `roles` decides whether this instance is the
active one, and `service` has it all.

A front end calls `provisioning`, `recovery` and `exports`, and pages through the `catalog`. Long
work that changes nothing runs on `copies` of the state, in a thread or in worker `processes`.
"""
