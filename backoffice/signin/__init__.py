"""Signing in: the lockout after failed attempts, and one-time codes from an authenticator app."""
