"""Traffic from files: `lists` and matrices of demands (start at `loading`), and `traces`."""
