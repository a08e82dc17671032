"""Operations on the state: connect, release, expire, replace the network.

`Engine` is CIGA (Figure 6 of the paper). It knows no socket, database or clock: time is an
argument. `State` holds what it has committed and can journal each change, which is how a batch is
undone and how the service learns what to store.
"""
