"""The paper's Figures 10 to 16, redone.

`experiments` lists the runs, and `results` sorts their rows by figure. `figures` draws them, and
`claims` holds what the paper says against them.
"""
