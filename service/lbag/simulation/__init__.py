"""The engine under random traffic, with no HTTP or database.

`simulator` is one run. A `scenario` describes one so that it can be sent to `workers`; a `sweep`
runs many and remembers those that are done; `paper` is the sweep of the paper's experiments.
`cuts` tries the failure of every link, on the same kind of workers.
"""
