"""A stateful GMPLS controller and its devices, emulated.

It books only over PCEP. Over REST it reads the topology, as a controller would from its IGP, and
the service's connections, to hold them against its own LSPs. `topology` reads an ERO, `lsps` is the
controller's own record, `peering` keeps a session synchronized with that, and `controller` takes
each demand through it. They share the codec and the session with the service, and nothing else.
"""
