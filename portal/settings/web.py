"""Apps, pages, languages and sign-in."""

from urllib.parse import urlsplit

import font_source_sans_pro
from csp.constants import NONE, SELF
from django.core.exceptions import ImproperlyConfigured

from portal.settings.folders import ASSET_DIR
from portal.upkeep import environment as env

INSTALLED_APPS = [
    "portal",
    "billing.jobs.runs",
    "billing.jobs.imports",
    "billing.money.accounting",
    "billing.money.dunning",
    "billing.invoicing.delivery",
    "billing.money.payments",
    "billing.contracts.connections",
    "billing.contracts.grid_services",
    "billing.contracts.fibre",
    "billing.contracts.supply",
    "billing.contracts.norgespris",
    "billing.contracts.grid",
    "billing.records.cases",
    "billing.records.consents",
    "billing.records.letters",
    "billing.invoicing",
    "billing.records.ledger",
    "billing.records.metering",
    "billing.records.customers",
    "tariffs.fibre",
    "tariffs.supply",
    "tariffs.grid",
    "tariffs.schemes",
    "tariffs.market",
    "tariffs.late",
    "tariffs.levies",
    "tariffs.core",
    "portal.office.apps.OfficeConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.postgres",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "bootstrap",
    "crispy_forms",
    "crispy_bootstrap5",
    "csp",
    "pgtrigger",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "portal.web.middleware.never_cached",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "portal.web.middleware.chosen_language",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "portal.customer.eid.sessions.ends_eid_sessions",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "portal.web.middleware.named_actor",
    "portal.web.middleware.GivesUpOnLocks",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "portal.customer.accounts.signing_in_again.AsksToSignInAgain",
]
PAGE_LOCK_TIMEOUT = env.number("PAGE_LOCK_TIMEOUT", 45, lowest=1)
ROOT_URLCONF = "portal.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSET_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "portal.web.template_filters",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "portal.web.context.context",
            ],
        },
    }
]
CRISPY_ALLOWED_TEMPLATE_PACKS = CRISPY_TEMPLATE_PACK = "bootstrap5"
FONT_DIR = font_source_sans_pro.font_directory
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSET_DIR / "static", ("fonts", FONT_DIR)]
# Static files are served from where they are installed, so that no collectstatic step can be
# forgotten.
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 3600
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000

LANGUAGE_CODE = "nb"
LANGUAGES = [("nb", "Norsk"), ("en", "English")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LANGUAGE_COOKIE_SAMESITE = "Lax"
LOCALE_PATHS = [ASSET_DIR / "locale"]
FORMAT_MODULE_PATH = "portal.web.locale_formats"
TIME_ZONE = "Europe/Oslo"

SITE_NAME = env.text("NAME")
SITE_URL = env.text("URL", "http://127.0.0.1:8000").rstrip("/")
_site = urlsplit(SITE_URL)
if _site.scheme not in ("http", "https") or not _site.hostname or _site.path:
    raise ImproperlyConfigured("KUNDEPORTAL_URL must be an address such as https://example.com.")
ALLOWED_HOSTS = [_site.hostname, "127.0.0.1", "localhost"]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
ALLAUTH_TRUSTED_PROXY_COUNT = env.number("PROXIES", 1 if _site.scheme == "https" else 0)
if _site.scheme == "https":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^health/"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
# A page loads only the product's own files, and runs no inline script or style.
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [NONE],
        "script-src": [SELF],
        "style-src": [SELF],
        "img-src": [SELF, "data:"],
        "font-src": [SELF],
        "connect-src": [SELF],
        "form-action": [SELF],
        "base-uri": [NONE],
        "frame-ancestors": [NONE],
    }
}
SESSION_COOKIE_AGE = 10 * 3600
CSRF_COOKIE_HTTPONLY = True

AUTH_USER_MODEL = "customers.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 10},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
PASSWORD_RESET_TIMEOUT = 3 * 3600
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
ACCOUNT_ADAPTER = "portal.customer.accounts.adapters.AccountAdapter"
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*", "password2*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "mandatory"
ACCOUNT_EMAIL_SUBJECT_PREFIX = ""
ACCOUNT_LOGIN_ON_EMAIL_CONFIRMATION = True
ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
ACCOUNT_REAUTHENTICATION_METHODS = ["password", "mfa"]
ACCOUNT_SESSION_REMEMBER = False
ACCOUNT_RATE_LIMITS = {
    "invitation_code": "10/10m/ip",
    "public_form": "30/10m/ip",
    "estimate": "60/m/ip",
}
MFA_ADAPTER = "portal.customer.accounts.adapters.MfaAdapter"
MFA_SUPPORTED_TYPES = ["totp"]
MFA_TOTP_TOLERANCE = 1
