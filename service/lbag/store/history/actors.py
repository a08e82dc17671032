"""The actors that the service names itself. Any other is the name of a token."""

ANONYMOUS = "anonymous"
"""A caller of a service that has no tokens."""
SERVICE = "service"
"""What nobody asked for: an expiry, or a restoration when resources come free."""
UNNAMED_TOKEN = "token"
"""A caller with `--token`."""
