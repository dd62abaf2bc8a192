"""Asking the service, page by page and within limits. The key goes to its address alone, and into no text."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from http import HTTPStatus
from typing import IO, Any

import requests
import urllib3

from backoffice.errors import Refusal, Waiting
from backoffice.message import Message
from corpactions.eurex.answers import MOST_BYTES, Answer, Page, errors_in, pages_in, refuse_errors, responses_in
from corpactions.eurex.queries import Query

ANSWER = Message("The service's answer")
KEY_HEADER = "X-DBP-APIKEY"
USUAL_WAIT = 10  # seconds, after a 429 that names none
CHUNK = 2**16


@dataclass(frozen=True)
class Limits:
    seconds: float = 1800  # for all of a fetch, with its waiting
    silence: float = 30
    size: int = MOST_BYTES
    page_size: int = 10**7
    pages: int = 200  # of one query
    waits: int = 5  # for one page
    earliest: date = date.min  # an older answer is not worth its further pages


class _Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """No redirect is followed, or even read: requests would send the key along."""


class Fetch:
    """Queries whose pages make one answer. The responses are written to `copy` as they came."""

    def __init__(
        self, url: str, key: str, copy: IO[bytes], limits: Limits, sleep: Callable[[float], object] | None = None
    ) -> None:
        self.answer = Answer(ANSWER)
        self._url, self._key, self._copy, self._limits, self._sleep = url, key, copy, limits, sleep or time.sleep
        self._deadline, self._size = time.monotonic() + limits.seconds, 0
        self._session = _Session()
        self._session.trust_env = url.lower().startswith("https:")  # a proxy could read a key that is sent without TLS

    def close(self) -> None:
        self._session.close()

    def ask(self, queries: Iterable[Query]) -> None:
        for query in queries:
            self._ask(query)

    def _ask(self, query: Query) -> None:
        cursors: list[str | None] = [None]
        while len(cursors) <= self._limits.pages:
            page = self._page(query, cursors[-1])
            if not page.has_next:
                return
            if page.cursor in cursors:
                raise Refusal("The service promises a further page of {root}, but does not say where.", root=query.root)
            cursors.append(page.cursor)
        raise Refusal("The service has more than {most} pages of {root}.", most=self._limits.pages, root=query.root)

    def _page(self, query: Query, after: str | None) -> Page:
        body = self._post({"query": query.text, "variables": query.variables(after)})
        responses = list(responses_in(body, ANSWER))
        refuse_errors([text.replace(self._key, "…") for each in responses for text in errors_in(each)], ANSWER)
        if self._key.encode() in body or self._key in repr(responses):
            raise Refusal("The service's answer repeats the key, so it is not kept.")
        pages = [page for each in responses for page in pages_in(each, ANSWER)]
        if [page.root for page in pages] != [query.root] or not _fits(pages[0], query):
            raise Refusal("The service's answer is not about what was asked for in {root}.", root=query.root)
        if pages[0].day < self._limits.earliest:
            raise Waiting("The service still has the data of {day}.", day=pages[0].day)
        self.answer.add(pages[0])
        self._copy.write(body.rstrip() + b"\n")
        return pages[0]

    def _post(self, payload: dict[str, Any]) -> bytes:
        """Errors are named without their cause, whose text could hold the request."""
        try:
            for waits in range(self._limits.waits + 1):
                timeout, headers = min(self._limits.silence, self._time_left()), {KEY_HEADER: self._key}
                with self._session.post(
                    self._url, json=payload, headers=headers, timeout=timeout, stream=True
                ) as reply:
                    if reply.status_code == HTTPStatus.OK:
                        return self._body(reply)
                if reply.status_code != HTTPStatus.TOO_MANY_REQUESTS:
                    raise _refusal_for(reply.status_code)
                seconds = _seconds(reply.headers.get("Retry-After", ""))
                if waits == self._limits.waits or seconds >= self._time_left():
                    break
                self._sleep(seconds)
        except requests.exceptions.SSLError:
            raise Refusal("No secure connection to the service could be made. Check its certificate.") from None
        except (requests.Timeout, urllib3.exceptions.TimeoutError):
            raise Refusal("The service did not answer in time.") from None
        except (OSError, urllib3.exceptions.HTTPError):
            raise Refusal("The service cannot be reached, or broke the connection off.") from None
        raise Refusal("The service has had too many requests with this key, and asks for a longer wait.")

    def _body(self, reply: requests.Response) -> bytes:
        body = bytearray()
        while chunk := reply.raw.read1(CHUNK, decode_content=True):  # whatever has come, so that a trickle is noticed
            body += chunk
            self._size += len(chunk)
            self._time_left()
            for size, most in ((len(body), self._limits.page_size), (self._size, self._limits.size)):
                if size > most:
                    raise Refusal("The service's answer is larger than {most:,} bytes.", most=most)
        return bytes(body)

    def _time_left(self) -> float:
        if (left := self._deadline - time.monotonic()) <= 0:
            raise Refusal(
                "The fetch took more than {seconds} seconds, and was ended.", seconds=int(self._limits.seconds)
            )
        return left


def _fits(page: Page, query: Query) -> bool:
    return all(getattr(row, name) in (None, value) for row in page.rows for name, value in query.equal_to.items())


def _seconds(retry_after: str) -> float:
    try:
        return urllib3.Retry().parse_retry_after(retry_after)
    except (urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
        return USUAL_WAIT


def _refusal_for(status: int) -> Refusal:
    if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        return Refusal("The service does not accept the key (HTTP {status}). Tell an administrator.", status=status)
    if HTTPStatus.MULTIPLE_CHOICES <= status < HTTPStatus.BAD_REQUEST:
        return Refusal(
            "The service points to another address (HTTP {status}). The key is not sent there.", status=status
        )
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR:
        return Refusal("The service is out of order (HTTP {status}).", status=status)
    return Refusal("The service refuses the request (HTTP {status}). Is its address right?", status=status)
