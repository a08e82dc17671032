"""What is installed and what is in use.

`Network` is built from a network document. It holds the nodes, the links with one `Bundle` for
each direction, and the lightpaths over them, and it keeps count of what those lightpaths take.
It knows nothing of requests or policies.
"""
