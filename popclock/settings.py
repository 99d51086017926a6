"""All settings, read from the environment. None is needed to start."""

import gc
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from popclock import environment
from popclock.environment import data_dir, secret_key

# Imports and tables make many objects that live on. By default they are visited over and over.
gc.set_threshold(100_000, 10, 10)

PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel has templates/ and static/ inside the package, and a checkout has them beside it.
ASSETS_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else PACKAGE_DIR.parent
DATA_DIR = data_dir()

DEBUG = False
SECRET_KEY = environment.text("SECRET_KEY") or secret_key(DATA_DIR)
ALLOWED_HOSTS = environment.words("ALLOWED_HOSTS", [".localhost", "127.0.0.1", "[::1]"])

POPCLOCK_TRUSTED_PROXIES = environment.words("POPCLOCK_TRUSTED_PROXIES", ["127.0.0.1", "::1"])
POPCLOCK_METRICS_NETWORKS = environment.words("POPCLOCK_METRICS_NETWORKS", [])
POPCLOCK_MAX_SOCKETS = environment.number("POPCLOCK_MAX_SOCKETS", 15_000)
POPCLOCK_MAX_SOCKETS_PER_ADDRESS = environment.number("POPCLOCK_MAX_SOCKETS_PER_ADDRESS", 2_000)
POPCLOCK_RATE_LIMITS = environment.switch("POPCLOCK_RATE_LIMITS", True)
POPCLOCK_ACCESS_LOG = environment.switch("POPCLOCK_ACCESS_LOG", False)

# The server takes the scheme from a trusted proxy's X-Forwarded-Proto before Django sees it.
POPCLOCK_HTTPS = environment.switch("POPCLOCK_HTTPS", False)
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = POPCLOCK_HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = POPCLOCK_HTTPS
# Browsers' preload lists ask for a year, so a month binds nobody for good.
SECURE_HSTS_SECONDS = POPCLOCK_HTTPS * environment.number(
    "POPCLOCK_HSTS_SECONDS", 30 * 86_400, least=0
)

INSTALLED_APPS = [
    "popclock",
    "projections",
    "projections.apps.PanelConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "popclock.serving.middleware.CompressionMiddleware",
    "popclock.serving.middleware.RouteMiddleware",
    "popclock.api.middleware.ApiMiddleware",
    "popclock.serving.middleware.Sessions",
    "popclock.site.middleware.LanguageMiddleware",
    "popclock.serving.middleware.HostMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "popclock.serving.middleware.Users",
    "popclock.serving.middleware.Messages",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "popclock.site.middleware.ContentSecurityPolicyMiddleware",
    "axes.middleware.AxesMiddleware",
]

AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword")
]
CSRF_FAILURE_VIEW = "projections.datasets.admin.site.expired_form"
LOGIN_REDIRECT_URL = "admin:index"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = 0.25  # hours
# By the pair, so that a stranger cannot lock an operator out from elsewhere.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_CLIENT_IP_CALLABLE = "popclock.live.addresses.lockout_address"
AXES_RESET_ON_SUCCESS = True
AXES_ENABLE_RETRY_AFTER_HEADER = True
AXES_LOCKOUT_TEMPLATE = "admin/projections/locked_out.html"
AXES_ENABLE_ADMIN = AXES_VERBOSE = False

ROOT_URLCONF = "popclock.urls"
ASGI_APPLICATION = "popclock.asgi.application"

TEMPLATES = [
    {
        "NAME": "jinja",
        "BACKEND": "django.template.backends.jinja2.Jinja2",
        "DIRS": [ASSETS_DIR / "templates"],
        "OPTIONS": {"environment": "popclock.jinja.environment"},
    },
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "django.template.context_processors.request",
            ],
        },
    },
]

DATABASE_URL = environment.text("DATABASE_URL")
DATABASES: dict[str, dict[str, Any]] = {
    "default": environment.database("DATABASE_URL")
    or {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "popclock.sqlite3"}
}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # Readers never wait for a writer, and writers queue instead of failing midway.
    DATABASES["default"]["OPTIONS"] = {
        "init_command": "PRAGMA journal_mode=WAL",
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
    }
else:
    # A host that has vanished must give an error, and not hold a thread for a quarter of an hour.
    DATABASES["default"]["OPTIONS"] = {
        "connect_timeout": 3,  # s
        "keepalives_idle": 10,  # s
        "keepalives_interval": 5,  # s
        "tcp_user_timeout": 30_000,  # ms
        **DATABASES["default"].get("OPTIONS", {}),
    }

# The waits, which tests shorten.
CATALOG_POLL_SECONDS = 2
HEARTBEAT_SECONDS = 3  # between two signs of life of a worker or beat, and two looks at them
CACHE_SECONDS = 30  # in a shared cache and then in a browser: an activation shows within a minute
DATABASE_PATIENCE_SECONDS = 4  # after which a database that does not answer `SELECT 1` is away
DATABASE_REST_SECONDS = 10  # for which it is then left alone, unless the poll finds it sooner
SOCKET_PATIENCE_SECONDS = 30  # for which a socket's client may stay behind with its reading
POPCLOCK_BUSY_SECONDS = environment.number("POPCLOCK_BUSY_SECONDS", 10)  # for another's change

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = environment.redis_url("REDIS_URL")
CHANNEL_LAYERS: dict[str, dict[str, Any]] = {}
if REDIS_URL:
    CHANNEL_LAYERS["default"] = {
        "BACKEND": "channels_redis.core.RedisChannelLayer",
        "CONFIG": {
            # The layer blocks on Redis for 5 s at a time, and redis-py's default is no longer.
            "hosts": [{"address": REDIS_URL, "socket_timeout": 15, "socket_connect_timeout": 2}],
            "prefix": "popclock",
            "group_expiry": 120,  # s; each process renews its own, so only the dead expire
        },
    }

CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_TASK_ALWAYS_EAGER = not REDIS_URL
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "popclock"
CELERY_TASK_ACKS_LATE = True
# A load that hangs would keep up its heartbeat for ever. Redis delivers a task again after 3600 s.
CELERY_TASK_TIME_LIMIT = 3000  # s
# An upload must not wait for a Redis that is down: the sweep queues its job later.
CELERY_TASK_PUBLISH_RETRY_POLICY = {"max_retries": 1, "interval_start": 0}
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2, "socket_timeout": 10}
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 500_000  # KB; a process is replaced after a big load
CELERY_BEAT_SCHEDULER = "popclock.beat:Scheduler"
CELERY_BEAT_SCHEDULE_FILENAME = str(DATA_DIR / "beat-schedule")
CELERY_BEAT_SYNC_EVERY = 1  # the file's age then shows whether beat is alive
CELERY_BEAT_SCHEDULE = {
    task: {"task": f"projections.{task}", "schedule": 5, "options": {"expires": 15}}
    for task in ("activate_due", "recover_uploads", "start_daily_check")
}
JOBS_IN_CHILD_PROCESSES = True  # how a server without a broker runs them

# For these two an empty value is not the same as none: it must not lead to the real host.
IBGE_BASE_URL = environment.text_or_none("POPCLOCK_IBGE_URL")
POPCLOCK_MIRROR = environment.text_or_none("POPCLOCK_MIRROR")
POPCLOCK_OFFLINE = environment.switch("POPCLOCK_OFFLINE", False)
POPCLOCK_FETCH = environment.switch("POPCLOCK_FETCH", False)
POPCLOCK_DAILY_CHECK = environment.switch("POPCLOCK_DAILY_CHECK", False)

LANGUAGE_CODE = "pt-br"
LANGUAGES = [("pt-br", "Português"), ("en", "English")]
TIME_ZONE = "Etc/GMT+3"  # UTC−3 all year, as the clock has it

STATIC_URL = "/static/"
# Ninja is no installed app, since importing it would slow every command. Its Swagger UI is needed.
_NINJA = Path(str(distribution("django-ninja").locate_file("ninja")))
STATICFILES_DIRS = [ASSETS_DIR / "static", _NINJA / "static"]
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "popclock.serving.static.VersionedStorage"},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "format": "%(asctime)s %(levelname)s %(name)s: %(message)s",
            "datefmt": "%Y-%m-%dT%H:%M:%S%z",
        }
    },
    "filters": {"brief": {"()": "popclock.serving.logs.Brief"}},
    "handlers": {
        "console": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["brief"]}
    },
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "popclock": {"level": "INFO"},
        "projections": {"level": "INFO"},
        "uvicorn.access": {"level": "INFO"},
    },
}
