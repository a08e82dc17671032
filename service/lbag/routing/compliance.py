"""Whether paths that no search of ours has just found give a request what it asks for."""

from lbag.grooming.path import Path
from lbag.network.admission import DoesNotFit
from lbag.network.network import Network
from lbag.routing.request import Request
from lbag.routing.risks import NO_RISKS, Risks, excluded_by, met_by, to_be_disjoint


def check_path(network: Network, request: Request, path: Path, avoid: Risks = NO_RISKS) -> None:
    """Raises `DoesNotFit`."""
    if request.bidirectional != bool(path.reverse):
        raise DoesNotFit("it has a reverse path if the request is bidirectional, and only then")
    if path.reverse and not network.duplex:
        if [bundle.opposite for bundle in reversed(path.bundles)] != path.reverse.bundles:
            raise DoesNotFit("its reverse is not over the same links")
        if len(set(path.nodes)) < len(path.nodes):
            raise DoesNotFit("it passes a node twice, which a bidirectional path may not")
    for lightpath in filter(None, (segment.lightpath for segment in path.both_ways)):
        if lightpath.grooming != request.grooming:
            owner = "another connection's alone" if request.grooming else "shared"
            raise DoesNotFit(f"lightpath {lightpath.id!r} is {owner}")
    if constraints := request.constraints:
        for kind, id in met_by(path, avoid | excluded_by(constraints)):
            raise DoesNotFit(f"its constraints rule out {kind} {id!r}")
        if broken := constraints.broken_bound(path, network) or (
            path.reverse and constraints.reversed().broken_bound(path.reverse, network)
        ):
            raise DoesNotFit(broken)


def check_backup(request: Request, path: Path, backup: Path) -> None:
    if request.protection == "none":
        raise DoesNotFit("it has a backup, and no protection")
    for kind, id in met_by(backup, frozenset(to_be_disjoint(request, path))):
        raise DoesNotFit(f"the path and its backup share {kind} {id!r}")
