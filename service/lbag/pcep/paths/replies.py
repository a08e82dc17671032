"""The PCRep for one request (RFC 5440, section 6.5, and RFC 8231, section 6.5)."""

from lbag.grooming.path import Path
from lbag.network.network import Network
from lbag.pcep import codec
from lbag.pcep.paths.explicit_routes import explicit_route
from lbag.pcep.paths.question import Question, measure_of
from lbag.pcep.paths.search import measure


def path_reply(network: Network, question: Question, path: Path) -> codec.PCRep:
    attributes: list[codec.Object] = [
        codec.Metric(kind, measure(path, measure_of(kind) or "", network))
        for kind in question.metrics_to_tell
    ]
    if question.grooming:  # T says that a lightpath must be signaled first (RFC 8282, section 3.1).
        attributes.append(codec.InterLayer(True, True, any(s.new for s in path.both_ways)))
    return _reply(question, explicit_route(network, path), *attributes)


def no_path_reply(question: Question) -> codec.PCRep:
    return _reply(question, codec.NoPath(tlvs=(question.vector,) if question.vector else ()))


def _reply(question: Question, *objects: codec.Object) -> codec.PCRep:
    """Its RP says that the path is strict, and that priorities count for nothing."""
    rp, lsp = question.rp, question.lsp
    setup = rp.tlv(codec.PathSetupType)
    head: list[codec.Object] = [
        codec.RequestParameters(
            rp.request_id, rp.bidirectional, rp.reoptimization, tlvs=(setup,) if setup else ()
        )
    ]
    if lsp:
        head.append(codec.Lsp(lsp.plsp_id))
    if question.ignored:
        reply = codec.PCRep((*head, *objects, *question.ignored))
        try:
            codec.encode(reply)
        except codec.UnencodableMessage:
            pass  # Returning them is optional, and they may have filled the request.
        else:
            return reply
    return codec.PCRep((*head, *objects))
