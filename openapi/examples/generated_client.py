"""Compute, connect, meet a blocked request and release, with what openapi-python-client made."""

import sys

from pce_client import AuthenticatedClient
from pce_client.api.connections import create_connection, release_connection
from pce_client.api.paths import compute_path
from pce_client.models import Connection, ConnectionRequest, PathRequest

url, token = sys.argv[1:]
demand = {"source": "Seattle", "destination": "Princeton", "bandwidth": 16}

with AuthenticatedClient(url, token=token) as client:
    computed = compute_path.sync(client=client, body=PathRequest(**demand))
    print("hops", len(computed.path.segments[0].hops))

    made = []
    reply = create_connection.sync(
        client=client, body=ConnectionRequest(**demand, path=computed.path)
    )
    while isinstance(reply, Connection):
        made.append(reply.id)
        reply = create_connection.sync(client=client, body=ConnectionRequest(**demand))
    print(reply.code, reply.reason, "after", len(made))

    statuses = {
        release_connection.sync_detailed(id, client=client).status_code.value for id in made
    }
    print("released", *statuses)
