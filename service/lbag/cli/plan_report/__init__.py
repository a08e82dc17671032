"""A capacity plan for people: in the `terminal`, and as a `page` with a map."""
