"""Each submission of a form takes effect once. A double click or a reload gets the answer to the first.

Django masks the CSRF token anew for each page that it renders. So that token, the address and the values together
tell a repeat from a new submission, and no form needs a field of its own for this.
"""

import hashlib
from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils import timezone, translation
from django.utils.crypto import salted_hmac
from django.utils.safestring import SafeString, mark_safe

from backoffice.audit.hashing import canonical
from backoffice.audit.trail import one_transaction
from backoffice.models import Submission

View = Callable[..., HttpResponse]

KEPT_FOR = timedelta(days=7)
TOKEN_FIELD = "csrfmiddlewaretoken"


def takes_effect_once(view: View) -> View:
    """The step and its answer are committed together. A repeat that overtakes it waits for that commit."""

    @wraps(view)
    def once(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.method != "POST" or TOKEN_FIELD not in request.POST:
            return view(request, *args, **kwargs)
        key, language = _key_of(request), translation.get_language()
        if answered := Submission.objects.filter(key=key).first():  # without waiting for the load that it set off
            return _repeat(request, answered)
        with one_transaction(), translation.override(language):
            submission, is_new = Submission.objects.get_or_create(key=key)
            if not is_new:
                return _repeat(request, submission)
            response = view(request, *args, **kwargs)
            _keep_answer(request, response, submission)
        return response

    return once


def shown_once(response: HttpResponse, sentence: str) -> HttpResponse:
    """Mark a page that shows a secret. The page is not stored, so a repeat gets this sentence in its place."""
    response.sentence_for_repeat = sentence  # type: ignore[attr-defined]
    return response


def forget_old_submissions() -> None:
    Submission.objects.filter(received_at__lt=timezone.now() - KEPT_FOR).delete()


def _key_of(request: HttpRequest) -> str:
    """Keyed with the secret, since the values may hold a password."""
    files = []
    for name, uploads in sorted(request.FILES.lists()):
        for upload in uploads:
            digest = hashlib.sha256()
            for chunk in upload.chunks():
                digest.update(chunk)
            upload.seek(0)
            files.append([name, upload.name, digest.hexdigest()])
    parts = [request.user.pk, request.get_full_path(), sorted(request.POST.lists()), files]
    return salted_hmac("submission", canonical(parts), algorithm="sha256").hexdigest()


def _keep_answer(request: HttpRequest, response: HttpResponse, submission: Submission) -> None:
    """A form that has taken effect redirects. One that is shown again has not, and may be tried again."""
    if sentence := getattr(response, "sentence_for_repeat", ""):
        submission.url, submission.notes = request.get_full_path(), [[messages.WARNING, sentence, False]]
    elif isinstance(response, HttpResponseRedirect):
        said = list(messages.get_messages(request))
        submission.url = response.url
        submission.notes = [[each.level, str(each.message), isinstance(each.message, SafeString)] for each in said]
        _say(request, submission)  # reading them has used them up
    else:
        submission.delete()
        return
    submission.save()


def _repeat(request: HttpRequest, submission: Submission) -> HttpResponse:
    list(messages.get_messages(request))  # the first answer's messages may have reached the browser too
    _say(request, submission)
    return HttpResponseRedirect(submission.url)


def _say(request: HttpRequest, submission: Submission) -> None:
    for level, text, is_markup in submission.notes:
        messages.add_message(request, level, mark_safe(text) if is_markup else text)
