"""The files that users bring, and the built-in networks.

`parsing` turns a file into records or tables, whatever it is about. `networks` and `demands` give
those their meaning. `reading` holds the options with which a user settles what a file leaves open,
and the notes that tell the user what was assumed.
"""
