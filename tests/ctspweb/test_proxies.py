import pytest

from ctspweb.proxies import behind_proxies

PROXY, CLIENT = "10.0.0.1", "203.0.113.9"


@pytest.mark.parametrize(
    ("proxies", "forwarded", "seen"),
    [
        (0, CLIENT, PROXY),
        (1, CLIENT, CLIENT),
        (1, f"198.51.100.1, {CLIENT}", CLIENT),
        (2, f"198.51.100.1, {CLIENT}, 10.0.0.2", CLIENT),
        (1, f"{CLIENT}:50123", CLIENT),
        (1, "2001:DB8::7", "2001:db8::7"),
        (1, "[2001:db8::7]:50123", "2001:db8::7"),
        (2, CLIENT, PROXY),
        (1, "unknown", PROXY),
        (1, "", PROXY),
    ],
)
def test_only_what_our_own_proxies_wrote_is_believed(rf, settings, proxies, forwarded, seen):
    settings.TRUSTED_PROXIES = proxies
    request = rf.get("/", REMOTE_ADDR=PROXY, headers={"X-Forwarded-For": forwarded})
    assert behind_proxies(lambda request: request.META["REMOTE_ADDR"])(request) == seen


@pytest.mark.parametrize(("headers", "status"), [({}, 200), ({"X-Forwarded-Proto": "http"}, 301)])
def test_a_proxy_that_names_no_scheme_causes_no_endless_redirect(client, settings, headers, status):
    settings.SECURE_SSL_REDIRECT, settings.SECURE_PROXY_SSL_HEADER = True, ("HTTP_X_FORWARDED_PROTO", "https")
    assert client.get("/static/logo.svg", headers=headers).status_code == status
