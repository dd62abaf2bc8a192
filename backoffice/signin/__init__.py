"""Who may do what: users, roles, the lockout after failed attempts, and codes from an authenticator app."""
