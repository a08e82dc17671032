"""From a file's bytes to `Record`s or `Table`s. Start at `files`, which finds the syntax."""
