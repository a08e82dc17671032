"""The JSON that crosses the wire and its limits, defined once for the client and the service.

This package is shared by those two, and is not public. Programs use `lbag_client.models`.
"""
