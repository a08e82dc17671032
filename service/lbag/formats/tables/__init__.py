"""What the rows and columns of a table are, for any kind of table. Start at `reader`.

A `Kind` is a table of words: the columns that are wanted, and what people call them. To read a new
kind of table, write one, and pass it to `reader.read_table`:

    RADIOS = Kind("radios", "--radio-columns", (
        Column("id", ["radio name id"], required=True),
        Column("reach", ["reach maxlength"], units=LENGTH_UNITS),
    ))

`sheets` finds the sheet and `matrices` tells a matrix from a list. In a list, `headers` finds the
header, `roles` and `ends` say which column is which, `rows` sets totals and remarks aside, and
`amounts` reads numbers with their units. Each finds the readings that the file allows, and leaves
the choice to `reading.settle`. The words that all kinds share are in `words`.
"""
