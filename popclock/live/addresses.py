"""Clients' and proxies' addresses. A server on `::` sees IPv4 ones as ::ffff:a.b.c.d."""

from contextlib import suppress
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Network, IPv6Address, ip_address, ip_network

from django.conf import settings
from django.http import HttpRequest

LOCAL = "local"
_HOUSEHOLD = 64  # bits of an IPv6 address that one subscriber has in common


def trusted_proxies() -> list[str]:
    """Return the networks of POPCLOCK_TRUSTED_PROXIES, with each IPv4 one in both its forms."""
    networks = list(settings.POPCLOCK_TRUSTED_PROXIES)
    for text in settings.POPCLOCK_TRUSTED_PROXIES:
        with suppress(ValueError):  # it is of IPv6, or the system check reports it
            network = IPv4Network(text)
            networks.append(f"::ffff:{network.network_address}/{96 + network.prefixlen}")
    return networks


@lru_cache(maxsize=1024)
def subscriber(host: str | None) -> str:
    """Return whom a limit is counted against: an IPv4 address, an IPv6 /64, or `LOCAL`."""
    if not host:
        return LOCAL
    if (address := parse_address(host)) is None:
        return host[:64]
    if address.is_loopback:
        return LOCAL
    return str(address if address.version == 4 else ip_network((address, _HOUSEHOLD), strict=False))


def lockout_address(request: HttpRequest) -> str | None:
    """Return the address that failed logins are counted against, the first of an IPv6 /64."""
    if (address := parse_address(request.META.get("REMOTE_ADDR") or "")) is None:
        return None
    if address.version == 4 or address.is_loopback:
        return str(address)
    return str(ip_network((address, _HOUSEHOLD), strict=False).network_address)


def parse_address(host: str) -> IPv4Address | IPv6Address | None:
    try:
        address = ip_address(host.partition("%")[0])
    except ValueError:
        return None
    return address.ipv4_mapped or address if isinstance(address, IPv6Address) else address
