"""The state reports of one session (RFC 8231, sections 5.6 and 6.1)."""

from collections import OrderedDict
from collections.abc import Callable
from logging import WARNING
from typing import NamedTuple

from lbag.engine.defaults import Defaults
from lbag.engine.journaled import JournaledEngine
from lbag.engine.recovery import restoration
from lbag.network.admission import DoesNotFit
from lbag.network.network import Network
from lbag.pcep import codec
from lbag.pcep.codec import ErrorCode, Message, PCErr
from lbag.pcep.lsps import names
from lbag.pcep.lsps.displaced import Displaced
from lbag.pcep.lsps.ledger import Ledger
from lbag.pcep.lsps.placing import Claim
from lbag.pcep.lsps.synchronization import NotBooked, Signaled, Synchronization
from lbag.pcep.paths.bandwidth import units_of
from lbag.pcep.paths.explicit_routes import check_recorded, read_route
from lbag.pcep.peer_log import log_about

MOST_LSPS = 100_000
MOST_BYTES_TO_SYNCHRONIZE = 32 << 20

_UP = (codec.OperationalState.UP, codec.OperationalState.ACTIVE)
_CLOSE = codec.Close.of(codec.CloseReason.NO_EXPLANATION)
_OVER_THE_LIMIT = codec.PCNtf(
    (codec.Notification(codec.NotificationType.RESOURCE_LIMIT_EXCEEDED, 1),)
)


class _Checked(NamedTuple):
    """A report that has all its mandatory parts."""

    name: str
    lsp_id: int | None
    """None stands for all the paths of the LSP."""
    lsp: codec.Lsp
    report: codec.Report


class Reports:
    """Each method gives the messages to send back. A Close among them ends the session."""

    def __init__(self, peer: str, defaults: Defaults) -> None:
        self._peer, self._defaults = peer, defaults
        self.synchronized = False
        self._names: dict[int, str] = {}  # By PLSP-ID, which lasts for one session.
        # Those of LSPs with no path left, which may come up again without saying their name.
        self._former_names: OrderedDict[int, str] = OrderedDict()
        self._displaced = Displaced()
        # Kept as bytes, since that is what bounds the memory that they take.
        self._gathered: dict[str, dict[int | None, bytes]] = {}
        self._gathered_bytes = 0

    def ledger(self, engine: JournaledEngine, now: float) -> Ledger:
        return Ledger(engine, self._peer, self._defaults, self._displaced, now)

    def name_of(self, lsp: codec.Lsp) -> str | None:
        named = lsp.tlv(codec.SymbolicName)
        return names.as_text(named.name) if named and named.name else self._names.get(lsp.plsp_id)

    def take(self, engine: JournaledEngine, report: codec.Report, now: float) -> list[Message]:
        lsp = report.lsp
        if lsp and not lsp.plsp_id and not lsp.sync and report.first(codec.ExplicitRoute):
            return [] if self.synchronized else self._end_synchronization(engine, now)
        checked = self._checked(report)
        if not isinstance(checked, _Checked):
            return checked if self.synchronized or _CLOSE in checked else [*checked, _CLOSE]
        # We take no delegation, but the LSP is there all the same.
        replies: list[Message] = []
        if checked.lsp.delegate:
            replies.append(_error(ErrorCode.LSP_NOT_DELEGATED, report))
        if not self.synchronized:
            self._gather(checked)
        elif fault := self._change(engine, now, lambda ledger: _apply(ledger, engine, checked)):
            log_about(self._peer, WARNING, f"LSP {checked.name!r} is not booked: {fault}")
            replies.append(_error(ErrorCode.REPORT_NOT_PROCESSED, report))
        self._bind(engine, checked)
        if len(self._names) > MOST_LSPS or self._gathered_bytes > MOST_BYTES_TO_SYNCHRONIZE:
            return [*replies, _OVER_THE_LIMIT, _CLOSE]
        return replies

    def _checked(self, report: codec.Report) -> _Checked | list[Message]:
        lsp = report.lsp
        if lsp is None:
            return [_error(ErrorCode.LSP_MISSING, report)]
        if report.first(codec.ExplicitRoute) is None:
            return [_error(ErrorCode.ERO_MISSING, report)]
        identifiers = lsp.tlv(codec.Ipv4LspIdentifiers) or lsp.tlv(codec.Ipv6LspIdentifiers)
        if identifiers is None:  # RFC 8231, section 7.3.1
            return [_error(ErrorCode.LSP_IDENTIFIERS_MISSING, report), _CLOSE]
        if not lsp.plsp_id:
            return [_error(ErrorCode.REPORT_NOT_PROCESSED, report)]
        name = self.name_of(lsp) or self._former_names.get(lsp.plsp_id, "")
        if not (name or lsp.remove):
            return [_error(ErrorCode.SYMBOLIC_NAME_MISSING, report)]
        is_of_all = lsp.remove and not any(identifiers.pack())
        return _Checked(name, None if is_of_all else identifiers.lsp_id, lsp, report)

    def _bind(self, engine: JournaledEngine, checked: _Checked) -> None:
        name, lsp = checked.name, checked.lsp
        is_on_record = (
            name in self._gathered or names.main_id(self._peer, name) in engine.connections
        )
        self._names.pop(lsp.plsp_id, None)
        self._former_names.pop(lsp.plsp_id, None)
        if is_on_record or not lsp.remove:
            self._names[lsp.plsp_id] = name
        elif checked.lsp_id is not None:
            self._former_names[lsp.plsp_id] = name
            if len(self._former_names) > MOST_LSPS:
                self._former_names.popitem(last=False)

    def _gather(self, checked: _Checked) -> None:
        paths = self._gathered.setdefault(checked.name, {})
        if not checked.lsp.remove:
            paths[checked.lsp_id] = codec.encode(
                codec.PCRpt((checked.lsp, *checked.report.objects))
            )
            self._gathered_bytes += len(paths[checked.lsp_id])
            return
        paths.pop(checked.lsp_id, None)
        if checked.lsp_id is None or not paths:
            del self._gathered[checked.name]

    def _end_synchronization(self, engine: JournaledEngine, now: float) -> list[Message]:
        gathered, self._gathered = self._gathered, {}
        lsps: dict[str, codec.Lsp] = {}

        def synchronize(ledger: Ledger) -> None:
            reported = []
            for name, paths in gathered.items():
                for lsp_id, data in paths.items():
                    [report] = codec.group_reports(codec.PCRpt(codec.decode(data).objects))
                    lsps[name] = lsp = report.lsp or codec.Lsp(0)
                    try:
                        reported.append(_signaled(engine, _Checked(name, lsp_id, lsp, report)))
                    except DoesNotFit as error:
                        raise NotBooked(name, str(error)) from None
            Synchronization(ledger, reported).apply()

        try:
            self._change(engine, now, synchronize)
        except NotBooked as error:
            why = f"LSP {error.name!r} cannot be booked: {error.cause}"
            log_about(self._peer, WARNING, f"nothing is synchronized, since {why}")
            lsp = codec.Lsp(lsps[error.name].plsp_id)
            return [PCErr.of(ErrorCode.REPORT_NOT_PROCESSED, lsp), _CLOSE]
        self.synchronized = True
        return []

    def _change(
        self, engine: JournaledEngine, now: float, change: Callable[[Ledger], None]
    ) -> DoesNotFit | None:
        """All of it, or else nothing and the reason."""
        ledger, revision = self.ledger(engine, now), engine.revision
        try:
            with ledger.transaction():
                change(ledger)
        except DoesNotFit as fault:
            return fault
        if engine.revision > revision:
            restoration.retry(engine.state)
        return None


def _apply(ledger: Ledger, engine: JournaledEngine, checked: _Checked) -> None:
    if checked.lsp.remove:
        ledger.remove(checked.name, checked.lsp_id, checked.lsp.plsp_id)
    elif (signaled := _signaled(engine, checked)).is_up and signaled.claim:
        ledger.book(signaled.name, signaled.lsp_id, signaled.claim, checked.lsp.plsp_id)


def _signaled(engine: JournaledEngine, checked: _Checked) -> Signaled:
    is_up, claim = checked.lsp.operational in _UP, None
    try:
        claim = _claim(engine.state.network, checked.report)
    except DoesNotFit:
        if is_up:
            raise
    return Signaled(checked.name, checked.lsp_id or 0, claim, is_up)


def _claim(network: Network, report: codec.Report) -> Claim:
    ero = report.first(codec.ExplicitRoute) or codec.ExplicitRoute()
    route = read_route(network, ero)
    if rro := report.first(codec.ReportedRoute):
        check_recorded(network, route, ero, rro)
    # What is signaled counts for more than what is intended.
    bandwidth = report.first(codec.ExistingBandwidth) or report.first(codec.Bandwidth)
    try:
        units = units_of(bandwidth.bytes_per_second, network) if bandwidth else None
    except ValueError as error:
        raise DoesNotFit(str(error)) from None
    if layers := report.first(codec.InterLayer):
        return Claim(route, units, layers.is_across_layers)
    return Claim(route, units)


def _error(code: ErrorCode, report: codec.Report) -> PCErr:
    """It names the LSP by its PLSP-ID alone, so that it is short however long the report was."""
    srp, lsp = report.srp, report.lsp
    return PCErr.of(code, srp and codec.Srp(srp.srp_id), lsp and codec.Lsp(lsp.plsp_id))
