"""The rate limit of each token."""

import logging
import time

from django.conf import settings
from django.core.cache import BaseCache, caches
from django.core.cache.backends.locmem import LocMemCache
from redis import RedisError
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

logger = logging.getLogger(__name__)

RETRY_SECONDS = 30
own_memory = LocMemCache("api-rates", {"OPTIONS": {"MAX_ENTRIES": 10_000}})


class TokenThrottle(BaseThrottle):
    """A counter for each window of the clock. The library's list of times loses requests that arrive together."""

    def allow_request(self, request: Request, view: object) -> bool:
        if settings.API_RATE is None or request.auth is None:
            return True
        allowed, seconds = settings.API_RATE
        window, passed = divmod(time.time(), seconds)
        self.seconds_left: float = seconds - passed
        return _count(f"api-rate:{request.auth.pk[:32]}:{window:.0f}", 2 * seconds) <= allowed

    def wait(self) -> float:
        return self.seconds_left


def _count(key: str, lifetime: int) -> int:
    """While Redis is down each process counts for itself, and does not wait for it with every request."""
    if not own_memory.get("redis-is-down"):
        try:
            return _increment(caches["default"], key, lifetime)
        except RedisError as error:
            logger.warning("Rate limits are counted in each process until Redis answers again: %s", error)
            own_memory.set("redis-is-down", True, RETRY_SECONDS)
    return _increment(own_memory, key, lifetime)


def _increment(cache: BaseCache, key: str, lifetime: int) -> int:
    try:
        return 1 if cache.add(key, 1, lifetime) else cache.incr(key)
    except ValueError:  # the cache was emptied between the two calls
        return 1
