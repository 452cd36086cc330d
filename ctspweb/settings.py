"""Settings come from the environment; docs/settings.md lists them."""

import os
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote, urlsplit

from django.contrib.messages import constants as message_levels

from ctspweb import datadir
from ctspweb.accounts import oidc
from ctspweb.environment import Environment
from ctspweb.monitoring import logs

env = Environment()
datadir.place_kernel_cache()

DATA_DIR = datadir.data_dir()
_PACKAGE = Path(__file__).resolve().parent
# The wheel carries the templates and static files inside the package; a checkout has them beside it.
_ASSETS = _PACKAGE / "_assets" if (_PACKAGE / "_assets").is_dir() else _PACKAGE.parent


def _package_folder(name: str) -> Path:
    spec = find_spec(name)
    assert spec is not None
    return Path(str(spec.origin)).parent


SECRET_KEY = env.str("CTSP_SECRET_KEY", default="") or datadir.secret_key()
DEBUG = env.bool("CTSP_DEBUG", default=False)
BASE_URL = env.web_address("CTSP_BASE_URL", "http://127.0.0.1:8000")
ALLOWED_HOSTS = [
    "127.0.0.1",
    "localhost",
    "[::1]",
    urlsplit(BASE_URL).hostname,
    *env.list("CTSP_ALLOWED_HOSTS", default=[]),
]
CSRF_TRUSTED_ORIGINS = [BASE_URL]
TRUSTED_PROXIES = env.int("CTSP_TRUSTED_PROXIES", default=0)
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = BASE_URL.startswith("https://")
if SECURE_SSL_REDIRECT:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_HOST = urlsplit(BASE_URL).netloc
    SECURE_REDIRECT_EXEMPT = ["^healthz$", "^metrics$"]
    SECURE_HSTS_SECONDS = env.int("CTSP_HSTS_SECONDS", default=365 * 86_400)
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "ctspweb.ui",
    "ctspweb.accounts",
    "ctspweb.organizations",
    "ctspweb.commuters",
    "ctspweb.imports",
    "ctspweb.calendars",
    "ctspweb.plans",
    "ctspweb.service",
    "ctspweb.catalogs",
    "ctspweb.tours",
    "ctspweb.fleets",
    "ctspweb.shuttles",
    "ctspweb.meeting_points",
    "ctspweb.business_days",
    "ctspweb.vanpools",
    "ctspweb.crews",
    "ctspweb.carshare",
    "ctspweb.car_and_ride",
    "ctspweb.reports",
    "ctspweb.studies",
    "ctspweb.me",
    "ctspweb.api",
    "ctspweb.webhooks",
    "ctspweb.scim",
    "ctspweb.retention",
    "ctspweb.audit",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "django_htmx",
    "heroicons",
    "js_lib_bootstrap5",
    "leaflet",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "ctspweb.monitoring.requests.observed",
    "ctspweb.proxies.behind_proxies",
    "ctspweb.headers.security_headers",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "ctspweb.rush.count_writes",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "ctspweb.limits.bodies.BodyLimit",  # Before the check of forgery, which reads the form.
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "ctspweb.accounts.middleware.SignInMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "ctspweb.organizations.routing_server.RoadsUnavailableMiddleware",
    "ctspweb.plans.unreadable.UnreadableMiddleware",
]
ROOT_URLCONF = "ctspweb.urls"
WSGI_APPLICATION = "ctspweb.wsgi.application"

# Pages
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "ctspweb.organizations.access.page_context",
            ],
            "builtins": [
                "django.contrib.humanize.templatetags.humanize",
                "django.templatetags.static",
                "heroicons.templatetags.heroicons",
                "ctspweb.ui.templatetags.sections",
                "ctspweb.ui.templatetags.ui",
            ],
        },
    }
]
FORM_RENDERER = "ctspweb.ui.forms.Renderer"
MESSAGE_TAGS = {message_levels.ERROR: "danger"}
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static", ("plotly", _package_folder("plotly") / "package_data")]
WHITENOISE_USE_FINDERS = True
TILE_URL = env.str("CTSP_TILE_URL", default="")
TILE_CREDIT = env.str("CTSP_TILE_CREDIT", default="© OpenStreetMap contributors")
LANGUAGE_CODE = "en-us"
USE_I18N = False
TIME_ZONE = "UTC"

# Storage
if env.str("DATABASE_URL", default=""):
    DATABASES = {"default": env.database("DATABASE_URL")}
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "db.sqlite3"}}
if DATABASES["default"]["ENGINE"] == "django.db.backends.sqlite3":
    # Taking the write lock at BEGIN makes writers queue; upgrading to it later would fail at once.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL",
    }
else:
    # A kept connection is tried before each request, so a restart of the database fails none after it.
    DATABASES["default"] = {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True} | DATABASES["default"]
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
MEDIA_ROOT = Path(env.str("CTSP_FILES_DIR", default="") or DATA_DIR / "files").expanduser().resolve()
MEDIA_URL = "/files/"  # Never served: uploads hold home addresses.
FILE_UPLOAD_PERMISSIONS = 0o600
STORAGES = {
    "default": {
        "BACKEND": env.str("CTSP_STORAGE_BACKEND", default="")
        or "django.core.files.storage.FileSystemStorage",
        "OPTIONS": env.json_object("CTSP_STORAGE_OPTIONS"),
    },
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * 2**20  # The framework holds JSON to this too.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 2000
DATA_UPLOAD_MAX_NUMBER_FILES = 10
ROAD_MAP_MAX_MB = env.int("CTSP_ROAD_MAP_MAX_MB", default=500)

# Routing server
OSRM_URL = env.routing_server("CTSP_OSRM_URL", "")
OSRM_TABLE_SIZE = env.positive("CTSP_OSRM_TABLE_SIZE", 100)
OSRM_SNAP_METRES = env.positive("CTSP_OSRM_SNAP_METRES", 1000)
OSRM_SECONDS = env.positive("CTSP_OSRM_SECONDS", 60)
OSRM_ORGANIZATIONS = [slug.strip() for slug in env.list("CTSP_OSRM_ORGANIZATIONS", default=[])]

# Commuters
BOOKING_DAYS_AHEAD = env.at_most("CTSP_BOOKING_DAYS_AHEAD", 36_500, default=366)

# Sign-in
AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
ACCOUNT_ADAPTER = "ctspweb.accounts.adapters.AccountAdapter"
ACCOUNT_LOGIN_METHODS = {"username", "email"}
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_SUBJECT_PREFIX = ""
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_DEFAULT_HTTP_PROTOCOL = urlsplit(BASE_URL).scheme
ACCOUNT_RATE_LIMITS = False  # accounts/throttle.py has them, since allauth's would go with the broker.
ACCOUNT_FORMS = {
    "login": "ctspweb.accounts.forms.LoginForm",
    "change_password": "ctspweb.accounts.forms.ChangePasswordForm",
    "set_password": "ctspweb.accounts.forms.SetPasswordForm",
    "reset_password": "ctspweb.accounts.forms.ResetPasswordForm",
    "reset_password_from_key": "ctspweb.accounts.forms.ResetPasswordKeyForm",
}
SOCIALACCOUNT_ADAPTER = "ctspweb.accounts.adapters.SingleSignOnAdapter"
SOCIALACCOUNT_PROVIDERS = oidc.providers(env)
OIDC_TRUSTED_DOMAINS = oidc.trusted_domains(env)

# Mail
if env.str("CTSP_EMAIL_URL", default=""):
    vars().update(env.mail_server("CTSP_EMAIL_URL"))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = DATA_DIR / "mail"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("CTSP_FROM_EMAIL", default="ctspweb@localhost")

# Jobs
BROKER_URL = env.str("CTSP_BROKER_URL", default="")
CELERY_BROKER_URL = BROKER_URL or f"redis+socket://{quote(str(datadir.broker_socket()))}"
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None  # Workers wait for the broker, and senders do not.
CELERY_BROKER_TRANSPORT_OPTIONS = {"max_retries": 0, "socket_connect_timeout": 2, "socket_timeout": 2}
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "quick"
CELERY_TASK_ROUTES = ["ctspweb.celery.route"]
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_DISABLE_PREFETCH = True  # A busy worker leaves the next task to an idle one.
SOLVE_IN_CHILD = True  # Tests solve in place.
PART_SIZE = min(max(env.int("CTSP_PART_SIZE", default=1500), 10), 4000)
JOB_SILENCE_SECONDS = max(env.float("CTSP_JOB_SILENCE_SECONDS", default=25), 3)
_SWEEP_SECONDS = JOB_SILENCE_SECONDS / 5
CELERY_BEAT_SCHEDULER = "ctspweb.celery:Scheduler"
CELERY_BEAT_SCHEDULE = {
    "send-webhooks": {"task": "ctspweb.webhooks.tasks.send_due_webhooks", "schedule": 2 * _SWEEP_SECONDS},
    "tidy-webhooks": {"task": "ctspweb.webhooks.tasks.forget_old_deliveries", "schedule": 900},
    "daily-service": {"task": "ctspweb.service.tasks.sweep", "schedule": 4 * _SWEEP_SECONDS},
    "delete-the-past": {"task": "ctspweb.retention.tasks.delete_the_past", "schedule": 600},
    "tidy-api": {"task": "ctspweb.api.tasks.tidy_up", "schedule": 900},
    "mail-invitations": {"task": "ctspweb.commuters.tasks.mail_invitations", "schedule": 4 * _SWEEP_SECONDS},
    "mail-letters": {"task": "ctspweb.accounts.tasks.mail_letters", "schedule": 4 * _SWEEP_SECONDS},
    "resume-plans": {"task": "ctspweb.plans.tasks.resume_plans", "schedule": _SWEEP_SECONDS},
    "resume-studies": {"task": "ctspweb.studies.tasks.resume_studies", "schedule": _SWEEP_SECONDS},
    "tally-plans": {"task": "ctspweb.reports.tasks.tally_plans", "schedule": 20},
    "resume-road-maps": {"task": "ctspweb.organizations.tasks.resume_road_maps", "schedule": _SWEEP_SECONDS},
    "resume-imports": {"task": "ctspweb.imports.tasks.resume_imports", "schedule": _SWEEP_SECONDS},
    "sync-calendars": {"task": "ctspweb.calendars.tasks.sync_due_calendars", "schedule": 60},
}
CALENDAR_SYNC_MINUTES = env.int("CTSP_CALENDAR_SYNC_MINUTES", default=30)
OUTBOUND_ALLOWED_NETWORKS = env.list("CTSP_OUTBOUND_ALLOWED_NETWORKS", default=[])
NOMINATIM_URL = env.web_address("CTSP_NOMINATIM_URL", "")
NOMINATIM_SECONDS = env.float("CTSP_NOMINATIM_SECONDS", default=1)
if NOMINATIM_URL:
    CELERY_BEAT_SCHEDULE["ask-address-server"] = {
        "task": "ctspweb.imports.tasks.ask_address_server",
        "schedule": 30,
    }

# API
API_REQUESTS_A_MINUTE = env.int("CTSP_API_REQUESTS_A_MINUTE", default=6000)
API_SIGN_INS_A_MINUTE = env.int("CTSP_API_SIGN_INS_A_MINUTE", default=10)
CACHES = {
    "default": {
        "BACKEND": "ctspweb.caching.BrokerCache",
        "LOCATION": CELERY_BROKER_URL.replace("redis+socket://", "unix://"),
        "OPTIONS": {"socket_connect_timeout": 1, "socket_timeout": 1},
    },
}
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["ctspweb.api.authentication.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "ctspweb.api.parsers.OneFormat",
    "DEFAULT_PARSER_CLASSES": ["ctspweb.api.parsers.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "ctspweb.api.paging.Pages",
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "ctspweb.api.schema.AutoSchema",
    "EXCEPTION_HANDLER": "ctspweb.api.errors.handle_exception",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "ctspweb",
    "DESCRIPTION": "Carpools with the ride home guaranteed. `POST /api/v1/sign-in/` gives a token.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],  # Enums stay inline, so that two fields of one name cannot collide.
    "SERVE_AUTHENTICATION": [],
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": f"{STATIC_URL}logo.svg",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "docExpansion": "none", "validatorUrl": None},
}

# Monitoring
LOGGING = logs.configuration(
    env.log_level("CTSP_LOG_LEVEL", "WARNING"),
    plain=env.one_of("CTSP_LOG_FORMAT", ("json", "plain"), "plain" if os.isatty(2) else "json") == "plain",
    debug=DEBUG,
)
METRICS_TOKEN = env.str("CTSP_METRICS_TOKEN", default="")
