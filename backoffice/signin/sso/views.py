"""The way to the provider and back. Whatever fails ends on the sign-in page, which says why and offers the ways on."""

from django.contrib import auth, messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache

from backoffice.actors import Actor
from backoffice.audit.sign_ins import NOBODY, record_sign_in
from backoffice.errors import Refusal
from backoffice.language import translate_message
from backoffice.message import Message
from backoffice.signin.lockout import recording_unlocks
from backoffice.signin.sso import links
from backoffice.signin.sso.admission import admit
from backoffice.signin.sso.provider import Provider, StaleAnswer

BY_PROVIDER, DESTINATION = "signed_in_by_provider", "destination"


@never_cache
def begin(request: HttpRequest) -> HttpResponse:
    """A link leads here. After a form, the content security policy would stop the redirect to the provider."""
    wanted = request.GET.get("next", "")
    is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, allowed_hosts=None)
    destination = wanted if is_ours else reverse("admin:index")
    try:
        address = Provider(links.required()).begin(request)
    except Refusal as refusal:
        return back_to_sign_in(request, refusal, destination)
    request.session[DESTINATION] = destination
    return HttpResponseRedirect(address)


@never_cache
def finish(request: HttpRequest) -> HttpResponse:
    destination, answer = request.session.get(DESTINATION, reverse("admin:index")), None
    try:
        answer = Provider(links.required()).finish(request)
        user = admit(answer)
    except Refusal as refusal:
        if isinstance(refusal, StaleAnswer) and request.user.is_authenticated:  # the back button, or a second tab
            return HttpResponseRedirect(destination)
        if answer:
            known = links.identities().filter(subject=answer.subject).first()
            who = (known.user or known) if known else Message("an unknown user")
            record_sign_in(request, NOBODY, "failed to sign in as", who, refusal=refusal.sentences)
        return back_to_sign_in(request, refusal, destination)
    request.by_provider = True  # type: ignore[attr-defined]
    with recording_unlocks(Actor.of(user), user.username):  # any sign-in ends a lockout
        auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
    request.session[BY_PROVIDER] = True
    request.session.cycle_key()  # Django keeps the key of a session that was this user's already
    return HttpResponseRedirect(destination)


def back_to_sign_in(request: HttpRequest, refusal: Refusal, destination: str) -> HttpResponse:
    messages.error(request, translate_message(refusal))
    return HttpResponseRedirect(reverse("admin:login", query={"next": destination}))
