"""A stand-in for an OpenID provider on loopback, which a test can switch off or have issue faulty tokens."""

import json
import threading
import time
from base64 import urlsafe_b64encode
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from hashlib import sha256
from secrets import token_hex
from urllib.parse import unquote_plus, urlencode

from joserfc import jwt
from joserfc.jwk import KeySet, RSAKey
from werkzeug import Client, Request, Response
from werkzeug.serving import make_server
from werkzeug.utils import redirect

from backoffice.signin.sso.configuration import ROLES, SingleSignOn

NO_PROVIDER = "https://provider.invalid"  # for pages that never ask it


def configuration(**changes):
    """The group of a role is called "desk-" and the role."""
    usual = SingleSignOn(
        issuer=NO_PROVIDER,
        client_id="desk",
        client_secret="made up",
        role_groups=[(role, f"desk-{role}") for role in ROLES],
        groups_claim="groups",
        scopes="openid profile email",
        emergency_users=["emergency"],
        check_every=timedelta(minutes=5),
        grace=timedelta(minutes=60),
    )
    return replace(usual, **changes)


class Provider:
    """As strict as a bank's: it wants the client's secret and PKCE, and a code or a refresh token works once."""

    def __init__(self):
        self.key, self.people, self.codes, self.refresh_tokens, self.access_tokens = new_key(), {}, {}, {}, {}
        self.reset()

    def reset(self):
        self.is_down, self.paths, self.change_tokens = False, [], lambda tokens: tokens

    def person(self, subject, *roles, **claims):
        groups = ["everyone", *(f"desk-{role}" for role in roles)]
        self.people[subject] = {"sub": subject, "preferred_username": subject, "groups": groups, **claims}

    def disable(self, subject):
        self.refresh_tokens = {token: whose for token, whose in self.refresh_tokens.items() if whose != subject}

    def authorize(self, address, **form):
        """What the person does on the provider's page. Returns the address to which they are sent back."""
        assert address.startswith(f"{self.issuer}/authorize?")
        return Client(self.app).post(address, data=form).location

    @Request.application
    def app(self, request):
        self.paths.append(request.path)
        if self.is_down:
            return Response("Down for maintenance.", 503)
        views = {
            "/.well-known/openid-configuration": self._discovery,
            "/keys": lambda request: KeySet([self.key]).as_dict(private=False),
            "/authorize": self._authorize,
            "/token": self._token,
            "/userinfo": lambda request: self.people[self.access_tokens[request.authorization.token]],
        }
        answer = views.get(request.path, lambda request: Response(status=204))(request)
        if isinstance(answer, Response):
            return answer
        return Response(json.dumps(answer), 400 if "error" in answer else 200, mimetype="application/json")

    def _discovery(self, request):
        paths = {"authorization_endpoint": "/authorize", "token_endpoint": "/token", "userinfo_endpoint": "/userinfo"}
        return {name: self.issuer + path for name, path in (paths | {"issuer": "", "jwks_uri": "/keys"}).items()}

    def _authorize(self, request):
        asked = request.args
        assert (asked["response_type"], asked["client_id"], asked["code_challenge_method"]) == ("code", "desk", "S256")
        if request.method == "GET":
            return Response(
                '<form method="post"><input name="sub"><button>Authorize</button></form>', mimetype="text/html"
            )
        answer = {"error": "access_denied"}
        if "sub" in request.form:
            answer = {"code": token_hex()}
            self.codes[answer["code"]] = request.form["sub"], asked
        return redirect(f"{asked['redirect_uri']}?{urlencode(answer | {'state': asked['state']})}")

    def _token(self, request):
        form, now = request.form, int(time.time())
        if (request.authorization.username, unquote_plus(request.authorization.password)) != ("desk", "made up"):
            return {"error": "invalid_client"}
        claims = {"iss": self.issuer, "aud": "desk", "iat": now, "exp": now + 300}
        if form["grant_type"] == "refresh_token":
            subject = self.refresh_tokens.pop(form["refresh_token"], None)
        else:
            subject, asked = self.codes.pop(form["code"])
            challenge = urlsafe_b64encode(sha256(form["code_verifier"].encode()).digest()).decode().rstrip("=")
            assert (challenge, form["redirect_uri"]) == (asked["code_challenge"], asked["redirect_uri"])
            claims["nonce"] = asked["nonce"]
        if subject is None:
            return {"error": "invalid_grant"}
        tokens = {"token_type": "Bearer", "expires_in": 30, "access_token": token_hex(), "refresh_token": token_hex()}
        self.access_tokens[tokens["access_token"]] = self.refresh_tokens[tokens["refresh_token"]] = subject
        tokens["id_token"] = jwt.encode({"alg": "RS256", "kid": self.key.kid}, claims | self.people[subject], self.key)
        return self.change_tokens(tokens)


def new_key():
    return RSAKey.generate_key(2048, auto_kid=True)


@contextmanager
def running_provider():
    provider = Provider()
    with served(provider.app) as provider.issuer:
        yield provider


@contextmanager
def served(application):
    """Yields its address."""
    server = make_server("127.0.0.1", 0, application, threaded=True)
    thread = threading.Thread(target=server.serve_forever, args=[0.05])
    thread.start()
    try:
        yield f"http://127.0.0.1:{server.server_port}"
    finally:
        server.shutdown()
        thread.join()
        server.server_close()
