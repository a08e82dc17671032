"""Blocking in loss systems that have a closed form."""

from math import factorial


def erlang_b(servers, erlangs):
    terms = [erlangs**n / factorial(n) for n in range(servers + 1)]
    return terms[-1] / sum(terms)


def kaufman_roberts(capacity, erlangs_by_rate):
    """Each rate's blocking."""
    q = [1.0]
    for used in range(1, capacity + 1):
        q.append(sum(a * x * q[used - x] for x, a in erlangs_by_rate.items() if x <= used) / used)
    return {x: sum(q[capacity - x + 1 :]) / sum(q) for x in erlangs_by_rate}
