"""The REST front end of `runtime`: a FastAPI `app`, with a module in `routes` for each resource.

`server` listens. Each request passes the `middleware`, which checks its `access`, and `dispatch`
reads its body. Its route hands the sequencer a function of the engine, and renders what comes back
as one of the `replies` or `problems`.
"""
