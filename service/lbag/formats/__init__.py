"""The files that users bring, and the built-in networks.

`parsing` turns a file into records or rows of cells, whatever it is about. `tables` finds what the
rows and columns are. `networks`, `demands` and `circuits` give all those their meaning. `reading`
holds the rule that a reader does not guess, the options with which a user settles what a file
leaves open, and the notes that tell the user what was assumed.
"""
