"""The Path Computation Element Communication Protocol (RFC 5440), a front end of the runtime.

The `codec` turns messages into bytes and back, and a `session` is the protocol's state machine.
Neither does any I/O.

`client` is the other end of a session, and `asking` makes its requests. `emulator` builds a
stateful controller on them.
"""
