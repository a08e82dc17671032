"""What one request of a PCReq asks, in the network's own names."""

from dataclasses import dataclass, field, replace
from itertools import groupby
from math import inf, isnan

from lbag.network.network import Network
from lbag.pcep import codec
from lbag.pcep.codec import ErrorCode, MetricType, NoPathVector
from lbag.pcep.paths.bandwidth import units_of
from lbag.pcep.paths.exclusions import named_by
from lbag.routing.risks import Risk
from lbag_client.models import Diversity, PolicyName
from lbag_client.wire.requests import MAX_INCLUDED_NODES

# What each metric measures here. No link has a metric of its own, so the IGP's is 1 for each.
_MEASURES = {
    MetricType.IGP: "hops",
    MetricType.HOP_COUNT: "hops",
    MetricType.TE: "km",
    MetricType.PATH_DELAY: "microseconds",
}
_POLICY_FOR_THE_LEAST: dict[str, PolicyName] = {"hops": "lph", "km": "sp"}


class Refused(Exception):
    """The request gets a PCErr."""

    def __init__(self, code: ErrorCode) -> None:
        self.code = code


@dataclass(slots=True)
class Question:
    """Two are equal if they ask for the same path."""

    rp: codec.RequestParameters = field(compare=False)
    bidirectional: bool
    source: str = ""
    destination: str = ""
    bandwidth: int | None = None
    grooming: bool = False
    policy: PolicyName | None = None
    bounds: dict[str, float] = field(default_factory=dict)
    included: list[str] = field(default_factory=list)
    excluded: set[Risk] = field(default_factory=set)
    unwanted: set[Risk] = field(default_factory=set)
    """Excluded too, unless that leaves no path."""
    hopeless: bool = False
    vector: NoPathVector | None = None
    lsp: codec.Lsp | None = field(default=None, compare=False)
    metrics_to_tell: list[int] = field(default_factory=list, compare=False)
    ignored: list[codec.Object] = field(default_factory=list, compare=False)


def measure_of(metric_type: int) -> str | None:
    return next((name for kind, name in _MEASURES.items() if kind == metric_type), None)


def read_question(network: Network, request: codec.Request, stateful: bool) -> Question:
    """Raises `Refused`."""
    rp = request.rp
    if rp is None:
        raise Refused(ErrorCode.RP_MISSING)
    if not rp.must_process:
        raise Refused(ErrorCode.P_FLAG_NOT_SET)
    question, seen = Question(rp, rp.bidirectional), set()
    for item in request.objects:
        # Of two of a kind, the first counts (RFC 5440, sections 7.6 and 7.8; RFC 5521, 2.1.2).
        kind = (item.type, item.bound) if isinstance(item, codec.Metric) else type(item)
        is_a_repeat = kind in seen and kind is not codec.UnknownObject
        seen.add(kind)
        if not is_a_repeat and (refusal := _take_in(question, item, network, stateful)):
            ignore(question, item, refusal)
    if codec.EndPoints not in seen:
        raise Refused(ErrorCode.END_POINTS_MISSING)
    if rp.reoptimization and question.bandwidth and codec.ReportedRoute not in seen:
        raise Refused(ErrorCode.RRO_MISSING)
    return question


def ignore(question: Question, item: codec.Object, refusal: ErrorCode) -> None:
    """For an object that we cannot honor (RFC 5440, section 7.2). Raises `Refused`."""
    if item.must_process:
        raise Refused(refusal)
    question.ignored.append(replace(item, ignored=True))


def diversity_of(svec: codec.Svec, network: Network) -> Diversity | None:
    """None unless it asks for one that we have. Those of nodes and of SRLGs include links."""
    if svec.other_flags or (svec.node_diverse and svec.srlg_diverse and network.links_in):
        return None
    if svec.node_diverse:
        return "node"
    return "srlg" if svec.srlg_diverse else "link" if svec.link_diverse else None


def _take_in(
    question: Question, item: codec.Object, network: Network, stateful: bool
) -> ErrorCode | None:
    """Gives the reason if it cannot be honored, and then leaves the question as it was."""
    is_honored = True
    match item:
        case codec.EndPoints():
            _take_ends(question, item, network)
        case codec.Bandwidth(bytes_per_second):
            try:
                question.bandwidth = units_of(bytes_per_second, network)
            except ValueError:
                return ErrorCode.MALFORMED_OBJECT
            question.hopeless |= (question.bandwidth or 0) > network.capacity
        case codec.InterLayer(inter_layer, multi_layer, triggered):
            question.grooming = inter_layer and multi_layer and triggered
            is_honored = question.grooming or not item.is_across_layers
        case codec.Metric():
            is_honored = _take_metric(question, item, network)
            if item.type == MetricType.PATH_DELAY and not is_honored:
                return ErrorCode.UNSUPPORTED_PERFORMANCE_CONSTRAINT
        case codec.ExcludeRoute():
            is_honored = _take_exclusions(question, item, network)
        case codec.IncludeRoute():
            is_honored = _take_included(question, item, network)
        case codec.LspAttributes():  # Priorities only matter to preemption, which there is none of.
            affinities = item.exclude_any | item.include_any | item.include_all
            is_honored = not (affinities or item.local_protection)
        case codec.Lsp() if stateful:
            question.lsp = item
        case codec.ReportedRoute() | codec.ExistingBandwidth():
            pass  # The old path stays lit while the new one is set up, so it frees nothing.
        case _:
            return codec.refusal(item)
    return None if is_honored else ErrorCode.UNSUPPORTED_PARAMETER


def _take_ends(question: Question, ends: codec.EndPoints, network: Network) -> None:
    if not ends.must_process:
        raise Refused(ErrorCode.P_FLAG_NOT_SET)
    source, destination = map(network.addresses.node_at, (ends.source, ends.destination))
    if source and destination:
        question.source, question.destination = source.id, destination.id
    else:
        question.hopeless = True
        question.vector = NoPathVector(
            unknown_source=not source, unknown_destination=not destination
        )


def _take_metric(question: Question, metric: codec.Metric, network: Network) -> bool:
    measure = measure_of(metric.type)
    if measure is None or (measure != "hops" and network.unmeasured):
        return False
    if metric.bound:
        if isnan(metric.value):
            return False
        question.hopeless |= metric.value < 0
        if 0 <= metric.value < question.bounds.get(measure, inf):
            question.bounds[measure] = metric.value
    elif (policy := _POLICY_FOR_THE_LEAST.get(measure)) and question.policy in (None, policy):
        question.policy = policy
    else:
        return False
    if metric.computed and metric.type not in question.metrics_to_tell:
        question.metrics_to_tell.append(metric.type)
    return True


def _take_exclusions(question: Question, xro: codec.ExcludeRoute, network: Network) -> bool:
    named = [(subobject.loose, named_by(network, subobject)) for subobject in xro.subobjects]
    if any(risks is None and not only_unwanted for only_unwanted, risks in named):
        return False
    for only_unwanted, risks in named:
        (question.unwanted if only_unwanted else question.excluded).update(risks or ())
    return True


def _take_included(question: Question, iro: codec.IncludeRoute, network: Network) -> bool:
    hosts = [s for s in iro.subobjects if isinstance(s, codec.Ipv4Prefix) and s.prefix_length == 32]
    if not len(hosts) == len(iro.subobjects) <= MAX_INCLUDED_NODES:
        return False
    nodes = [network.addresses.node_at(host.address) for host in hosts]
    question.hopeless |= not all(nodes)
    question.included = [node.id for node, _ in groupby(nodes) if node]
    return True
