"""The paper's Figures 10 to 16, redone.

`experiments` lists the runs, some of which also count CGSP's `labels`, and `results` sorts their
rows by figure. `figures` draws them. `claims` lists what the paper says of each figure, and
`verdicts` holds a claim against confidence intervals.
"""
