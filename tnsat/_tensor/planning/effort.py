"""How long a plan is worth improving, and whether it is worth starting."""

from __future__ import annotations

import math

from tnsat._model.budget import Budget
from tnsat._model.errors import option

LONGEST_RUN = 10 * 365 * 86_400.0

_LEAST_SHARE, _MOST_SHARE = 0.15, 0.5
"""Planning takes this much of the best plan's expected time: the more, while it still gains."""

_LONGEST_PLANNING = 1800.0
_OPTIMISM = 3
"""A plan is started unless it is expected to take this many times longer than is left."""


def deserved_seconds(seconds: float, gained_at: float, timeout: float) -> float:
    """The planning time that a plan of `seconds` justifies: little if it is cheap, or hopeless.

    The last gain came after `gained_at` seconds of planning.
    """
    limit = min(timeout, LONGEST_RUN)
    hope = min(limit / 2, _LONGEST_PLANNING) * min(1.0, 16 * limit / seconds) ** 0.4
    if timeout == math.inf:
        hope = min(hope, _LONGEST_PLANNING * (limit / 100 / seconds) ** 0.5)
    worth = min(_MOST_SHARE * seconds, max(_LEAST_SHARE * seconds, 3 * gained_at))
    return float(min(worth, max(hope, min(0.5, limit / 4))))


def is_too_slow(seconds: float, budget: Budget) -> bool:
    return seconds > min(_OPTIMISM * budget.remaining + 0.1, LONGEST_RUN)


def time_limit(budget: Budget) -> str:
    """What a plan that is too slow is past, in a refusal's words."""
    return option("timeout", budget.timeout) if budget.timeout < LONGEST_RUN else "all reason"
