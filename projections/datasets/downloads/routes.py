"""Where a publisher's address is really asked for: mirrors, the offline switch and proxies."""

from dataclasses import dataclass
from ipaddress import ip_address, ip_network
from urllib.parse import SplitResult, urlsplit
from urllib.request import getproxies

from django.conf import settings

from projections.messages import Refusal

PROJECTIONS = "https://ftp.ibge.gov.br/Projecao_da_Populacao/"
_PORTS = {"http": 80, "https": 443, "ftp": 21}
_PROXY_SCHEMES = ("http", "https", "socks5", "socks5h")


@dataclass(frozen=True, slots=True)
class Route:
    """The address to ask for, and the proxy to ask through."""

    url: str
    mirrored: bool = False
    proxy: str | None = None
    proxy_setting: str = ""  # the variable that names the proxy

    @property
    def parts(self) -> SplitResult:
        return urlsplit(self.url)

    @property
    def packed(self) -> bool:
        """Whether the file itself is gzip, and is kept so: the UN's ages are ten times its size."""
        return self.parts.path.endswith(".gz")

    @property
    def server(self) -> str:
        """Return the scheme, host and port, without any password."""
        return f"{self.parts.scheme}://{self.parts.netloc.rpartition('@')[2]}"


def route_to(address: str) -> Route:
    """Return the route to a publisher's address, or refuse if the settings allow none."""
    mirror = _on_mirror(address)
    if settings.POPCLOCK_OFFLINE and not (mirror and _is_loopback(mirror)):
        raise Refusal("POPCLOCK_OFFLINE is on, which allows only a mirror on this machine.")
    url = mirror or address
    setting, proxy = _proxy_for(urlsplit(url))
    if proxy is None or (settings.POPCLOCK_OFFLINE and not _is_loopback(proxy)):
        return Route(url, bool(mirror))
    if urlsplit(url).scheme == "ftp":
        raise Refusal(
            "FTP cannot go through the proxy in {setting}. To connect directly, add {host} to "
            "NO_PROXY.",
            setting=setting,
            host=urlsplit(url).hostname or "",
        )
    return Route(url, bool(mirror), proxy, setting)


def _on_mirror(address: str) -> str | None:
    own, general = settings.IBGE_BASE_URL, settings.POPCLOCK_MIRROR
    if address.startswith(PROJECTIONS) and own is not None and (own or not general):
        return _base("POPCLOCK_IBGE_URL", own) + address.removeprefix(PROJECTIONS)
    if general is not None:
        return _base("POPCLOCK_MIRROR", general) + address.partition("://")[2]
    return None


def _base(setting: str, url: str) -> str:
    # An empty value is usually a variable that failed to expand, and not a wish for the real host.
    if not url:
        raise Refusal(
            "{setting} is set but empty. Give it an address, or unset it to download from the "
            "publisher.",
            setting=setting,
        )
    parts = _split(url)
    if parts is None or parts.scheme not in _PORTS or "?" in url or "#" in url:
        raise Refusal("{setting} must be an address such as http://host/folder/.", setting=setting)
    return url.rstrip("/") + "/"


def _split(url: str) -> SplitResult | None:
    """Return the parts of an address, or None unless it has a usable host and port."""
    try:
        parts = urlsplit(url)
        plain = url.isprintable() and " " not in parts.netloc
        return (
            parts if plain and (parts.hostname or "").encode("idna") and parts.port != 0 else None
        )
    except ValueError:
        return None


def _is_loopback(url: str) -> bool:
    """Tell by its text alone whether an address is on this machine: a look-up would leave it."""
    host = urlsplit(url).hostname or ""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _proxy_for(target: SplitResult) -> tuple[str, str | None]:
    """Return the variable and the proxy for an address. httpx cannot read networks in NO_PROXY."""
    proxies = getproxies()
    key = next((key for key in (target.scheme, "all") if proxies.get(key, "").strip()), None)
    exemptions = proxies.get("no", "").lower().replace(",", " ").split()
    if key is None or any(_exempts(entry, target) for entry in exemptions):
        return "", None
    setting, proxy = f"{key.upper()}_PROXY", proxies[key].strip()
    proxy = proxy if "://" in proxy else f"http://{proxy}"
    parts = _split(proxy)
    if parts is None or parts.scheme not in _PROXY_SCHEMES:
        # The value is not repeated, since it may hold a password.
        raise Refusal(
            "{setting} must be an address such as http://proxy:3128 or socks5://proxy:1080.",
            setting=setting,
        )
    return setting, proxy


def _exempts(entry: str, target: SplitResult) -> bool:
    """Tell whether an entry of NO_PROXY covers the target: `*`, a network, or a domain and port."""
    host = target.hostname or ""
    try:
        return ip_address(host) in ip_network(entry, strict=False)
    except ValueError:
        parts = _split(entry if "://" in entry else f"//{entry.lstrip('*.')}")
    if parts is None:
        return entry == "*"
    same_port = parts.port in (None, target.port or _PORTS[target.scheme])
    return same_port and f".{host}".endswith(f".{parts.hostname}")
