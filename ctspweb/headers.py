"""What every answer tells the browser: what a page may load, and what to keep private."""

from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest
from django.http.response import HttpResponseBase

from ctspweb.proxies import Handler

INLINE = "'unsafe-inline'"
_POLICY = {
    "default-src": "'none'",
    "script-src": "'self'",
    "style-src": "'self'",
    "img-src": "'self' data:",  # Bootstrap's styles hold small pictures.
    "connect-src": "'self'",
    "form-action": "'self'",
    "frame-ancestors": "'none'",
    "base-uri": "'none'",
}
_PERMISSIONS = "geolocation=(self), camera=(), microphone=(), payment=(), usb=()"
_WITH_SECRET_LINKS = ("/accounts/", "/setup/")


def allow(request: HttpRequest, directive: str, source: str) -> None:
    """Widen the content-security policy for this one answer."""
    vars(request).setdefault("also_allowed", set()).add((directive, source))


def source_of(url: str) -> str:
    """A tile server's `{s}.` stands for any subdomain, and a path for this server."""
    parts = urlsplit(url)
    host = parts.netloc.rpartition("@")[2]
    if "{" in host:
        host = "*." + host.rpartition("}")[2].partition(".")[2]
    return f"{parts.scheme}://{host}" if parts.scheme else host or "'self'"


def security_headers(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        # Django's debug pages are made of inline scripts.
        if not (settings.DEBUG and response.status_code in (404, 500)):
            response["Content-Security-Policy"] = _policy_for(request)
        response["Permissions-Policy"] = _PERMISSIONS
        response.setdefault("Cache-Control", "private, no-store")
        if request.path_info.startswith(_WITH_SECRET_LINKS):
            # With no referrer at all, browsers also blank the Origin that the CSRF check reads.
            response["Referrer-Policy"] = "strict-origin"
        return response

    return middleware


def _policy_for(request: HttpRequest) -> str:
    policy = dict(_POLICY)
    for directive, source in sorted(getattr(request, "also_allowed", ())):
        policy[directive] += f" {source}"
    return "; ".join(f"{directive} {sources}" for directive, sources in policy.items())
