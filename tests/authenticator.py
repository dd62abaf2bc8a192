"""An authenticator app, written from RFC 6238 so that it shares nothing with the code under test."""

import base64
import hmac
import time


def code_for(key, seconds_ahead=0):
    """`key` as the page shows it. A code works once, but the next half minute's is accepted too."""
    counter = int(time.time() + seconds_ahead) // 30
    digest = hmac.digest(base64.b32decode(key.replace(" ", "")), counter.to_bytes(8), "sha1")
    offset = digest[-1] & 15
    return f"{(int.from_bytes(digest[offset : offset + 4]) & 0x7FFFFFFF) % 1_000_000:06}"


def wrong_code_for(key):
    accepted = {code_for(key, seconds) for seconds in range(-90, 91, 30)}
    return next(code for code in (str(digit) * 6 for digit in range(10)) if code not in accepted)
