"""Single requests, on kept-alive connections and against a deadline."""

import base64
import time

import httpx

from routing._osrm._errors import URL_TOO_LONG, PassingError, Refused

# osrm-routed closes a connection that has been idle for five seconds.
_IDLE_SECONDS = 3
_MOST_BYTES = 64_000_000
_SAFE_URL_BYTES = 8000
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)


class Connections:
    def __init__(self, url: str, timeout: float) -> None:
        self._url, self._timeout = _parse(url), timeout
        # Compressing costs the server more time than it saves on a local network.
        self._headers = {"Accept-Encoding": "identity", "User-Agent": "ctspweb"}
        if self._url.userinfo:
            secret = base64.b64encode(f"{self._url.username}:{self._url.password}".encode()).decode()
            self._headers["Authorization"] = f"Basic {secret}"
        # A client would log each URL, and send it to the environment's proxy. A bare transport does neither.
        limits = httpx.Limits(max_connections=None, keepalive_expiry=_IDLE_SECONDS)
        self._transport = httpx.HTTPTransport(limits=limits)

    def get(self, path: str, query: str) -> tuple[int, bytearray]:
        """The status and the body, from beneath the server's own path."""
        prefix, _, own_query = self._url.raw_path.decode().partition("?")
        target = f"{prefix.rstrip('/')}/{path}?{'&'.join(filter(None, [own_query, query]))}"
        url = self._url.copy_with(userinfo=b"", raw_path=target.encode())
        timeouts = httpx.Timeout(self._timeout).as_dict()
        request = httpx.Request("GET", url, headers=self._headers, extensions={"timeout": timeouts})
        deadline, body = time.monotonic() + self._timeout, bytearray()
        try:
            response = self._transport.handle_request(request)
            try:
                for chunk in response.iter_bytes():
                    body += chunk
                    if time.monotonic() > deadline:
                        raise httpx.ReadTimeout("")
                    if len(body) > _MOST_BYTES:
                        raise PassingError("gave an answer that is too long")
            finally:
                response.close()
        except httpx.TimeoutException:
            raise PassingError(f"did not answer within {self._timeout:g} s") from None
        except httpx.ConnectError:
            raise PassingError("cannot be reached") from None
        except httpx.HTTPError:
            # osrm-routed hangs up on a request that passes its --max-header-size.
            if not body and len(target) > _SAFE_URL_BYTES:
                raise Refused(URL_TOO_LONG) from None
            raise PassingError("broke off its answer") from None
        if response.status_code in (414, 431):
            raise Refused(URL_TOO_LONG)
        if response.status_code in _WORTH_RETRYING:
            asked = response.headers.get("Retry-After", "")
            pause = float(asked) if asked.isdecimal() else 0
            raise PassingError(f"answered with status {response.status_code}", pause)
        return response.status_code, body


def _parse(text: str) -> httpx.URL:
    try:
        url = httpx.URL(text)
        if url.scheme in ("http", "https") and url.host and 0 < (url.port or 80) < 2**16:
            return url
    except (httpx.InvalidURL, ValueError):
        pass
    raise ValueError("expected an address such as http://127.0.0.1:5000")
