"""Single sign-on by OpenID Connect. It is off until an issuer is set."""
