"""The PCRep for one request (RFC 5440, section 6.5, and RFC 8231, section 6.5)."""

from lbag.grooming.path import Path
from lbag.network.network import Network
from lbag.pcep import codec
from lbag.pcep.paths.explicit_routes import explicit_route
from lbag.pcep.paths.question import Question, measure_of
from lbag.pcep.paths.search import measure

_GROOMED = codec.InterLayer(True, True)
# T says that a lightpath must be signaled first (RFC 8282, section 3.1).
_GROOMED_AND_TRIGGERED = codec.InterLayer(True, True, triggered=True)


def path_reply(network: Network, question: Question, path: Path) -> codec.PCRep:
    attributes: list[codec.Object] = [
        codec.Metric(kind, measure(path, measure_of(kind) or "", network))
        for kind in question.metrics_to_tell
    ]
    if question.grooming:
        lights_one = any(segment.new for segment in path.both_ways)
        attributes.append(_GROOMED_AND_TRIGGERED if lights_one else _GROOMED)
    return _reply(question, explicit_route(network, path), *attributes)


def no_path_reply(question: Question) -> codec.PCRep:
    return _reply(question, codec.NoPath(tlvs=(question.vector,) if question.vector else ()))


def _reply(question: Question, *objects: codec.Object) -> codec.PCRep:
    """Its RP says that the path is strict, and that priorities count for nothing."""
    rp, lsp = question.rp, question.lsp
    if rp.loose or rp.priority or rp.other_flags or rp.tlvs or rp.ignored:
        setup = rp.tlv(codec.PathSetupType)
        rp = codec.RequestParameters(
            rp.request_id, rp.bidirectional, rp.reoptimization, tlvs=(setup,) if setup else ()
        )
    head = (rp, codec.Lsp(lsp.plsp_id)) if lsp else (rp,)
    if question.ignored:
        reply = codec.PCRep((*head, *objects, *question.ignored))
        try:
            codec.encode(reply)
        except codec.UnencodableMessage:
            pass  # Returning them is optional, and they may have filled the request.
        else:
            return reply
    return codec.PCRep((*head, *objects))
