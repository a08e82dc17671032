"""Everything that the client raises."""

from lbag_client.models import Problem


class ClientError(Exception):
    """The root of the tree."""

    maybe_done = False
    """Whether the change that was asked for may have been made all the same."""


class Unreachable(ClientError):
    """No answer came, so a change may or may not have been made."""


class Timeout(Unreachable):
    """No answer came in time."""


class UnexpectedReply(ClientError):
    """Something answered, but not as the service does."""


class ServiceError(ClientError):
    """The request was refused. `problem` is the whole reply, and `code` its stable name."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem
        self.status = problem.status
        self.code = problem.code

    def __str__(self) -> str:
        return self.problem.detail


class InvalidRequest(ServiceError):
    """The request is wrong in itself. `problem.errors` names the fields."""


class NotAllowed(ServiceError):
    """The token is missing, wrong, or can only read."""


class NotFound(ServiceError):
    """Nothing has this id."""


class Conflict(ServiceError):
    """The request cannot be met in the present state. `code` says how."""


class Blocked(Conflict):
    """The network cannot carry the request: `reason` says why, `nodes` and `links` where."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.reason = problem.reason or "unknown"
        self.nodes = problem.nodes
        self.links = problem.links
        self.candidate = problem.candidate
        self.lacking_db = problem.lacking_db


class StalePath(Conflict):
    """The path that was passed in can no longer be committed."""


class Unavailable(ServiceError):
    """The service cannot take changes now."""


_BY_CODE: dict[str, type[ServiceError]] = {"blocked": Blocked, "stale_path": StalePath}
_BY_STATUS: dict[int, type[ServiceError]] = {
    400: InvalidRequest,
    401: NotAllowed,
    403: NotAllowed,
    404: NotFound,
    409: Conflict,
    413: InvalidRequest,
    415: InvalidRequest,
    422: InvalidRequest,
    503: Unavailable,
}


def error_for(problem: Problem) -> ServiceError:
    return (_BY_CODE.get(problem.code) or _BY_STATUS.get(problem.status, ServiceError))(problem)


def in_doubt(error: ClientError, changed: str) -> ClientError:
    """The same kind of error, which also says that its call may have been carried out."""
    message = f"{str(error).rstrip('.')}. The change may have been done; check {changed}"
    if isinstance(error, ServiceError):
        error = error_for(error.problem.model_copy(update={"detail": message}))
    else:
        error = type(error)(message)
    error.maybe_done = True
    return error


def unsendable(detail: str) -> InvalidRequest:
    """What the service would have answered to a request that cannot even be sent."""
    return InvalidRequest(
        Problem(title="Unprocessable Content", status=422, code="invalid_request", detail=detail)
    )
