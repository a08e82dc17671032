"""What a client, or a command, assumes unless it is told otherwise."""

DEFAULT_URL = "http://127.0.0.1:8000"
DEFAULT_TIMEOUT = 30.0
