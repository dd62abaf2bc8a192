"""Sign-in's part of the settings."""

from datetime import timedelta

from backoffice.runtime.environment import setting, whole_number
from backoffice.signin.sso import configuration
from backoffice.values import parse_flag

AUTHENTICATION_BACKENDS = ["backoffice.signin.lockout.LockoutBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_REDIRECT_URL = "admin:index"
SESSION_COOKIE_AGE = 12 * 3600

# By name. An office shares one address, so locking that would let one person's typing lock out the desk.
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]  # which asks for the address
AXES_FAILURE_LIMIT = setting("CORPACTIONS_LOCKOUT_FAILURES", whole_number, "5")
AXES_COOLOFF_TIME = timedelta(minutes=setting("CORPACTIONS_LOCKOUT_MINUTES", whole_number, "15"))
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_CALLABLE = "backoffice.signin.views.locked_out"
AXES_SENSITIVE_PARAMETERS = ["username", "code", "csrfmiddlewaretoken"]  # a password is often typed as the name
AXES_DISABLE_ACCESS_LOG = True  # the audit trail has the sign-ins
AXES_ENABLE_ADMIN = AXES_VERBOSE = False

REQUIRE_TOTP = setting("CORPACTIONS_REQUIRE_TOTP", parse_flag, "false")
OTP_TOTP_ISSUER = "corpactions"
# Learning a phone's drift would take slow typing for a slow clock, and end by refusing the code that the app shows.
OTP_TOTP_SYNC = False

SINGLE_SIGN_ON = configuration.from_environment()
