"""The table of circuits that an operator keeps, read by `loading`, made by `exporting`.

`columns` has its headings. Each kind of cell has a module that both reads and writes it: `routes`,
`channels`, `rates`, and `cells` for ids, labels and yes or no. A cell that cannot be read raises
`InvalidInput`. Whether the circuits fit the network is for `lbag.engine.circuits` to say.
"""
