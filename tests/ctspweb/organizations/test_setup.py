import pytest
from django.test import Client

from ctspweb.accounts.models import User
from ctspweb.cli import main
from ctspweb.organizations.models import Organization
from tests.cast import PASSWORD

ACCOUNT = {"email": "Head@Example.org", "password1": PASSWORD, "password2": PASSWORD}
CAMPUS = {"name": "Zürich Tech", "time_zone": "Europe/Zurich", "units": "km", "clock": 24}


@pytest.fixture
def client():
    """A browser on the server's own machine."""
    return Client(headers={"Host": "127.0.0.1:8000"})


@pytest.mark.parametrize(
    ("base_url", "request_parts"),
    [
        ("https://rides.example.org", {}),
        ("http://127.0.0.1:8000", {"REMOTE_ADDR": "192.0.2.7"}),
        ("http://127.0.0.1:8000", {"HTTP_X_FORWARDED_FOR": "127.0.0.1"}),
        ("http://127.0.0.1:8000", {"HTTP_HOST": "testserver"}),
    ],
)
def test_from_anywhere_else_it_takes_the_operators_link(
    client, db, settings, capsys, base_url, request_parts
):
    settings.BASE_URL = base_url
    for url in ("/setup/", "/setup/?code=", "/setup/?code=é"):
        page = client.post(url, ACCOUNT, **request_parts)
        assert (page.status_code, "ctsp setup" in page.text, User.objects.count()) == (403, True, 0)

    assert main(["setup"]) == 0
    link = capsys.readouterr().out.strip()
    assert link.startswith(f"{base_url}/setup/?code=")
    assert client.post(link, ACCOUNT, **request_parts).url == "/setup/organization/"
    assert Client().post(link, ACCOUNT | {"email": "next@example.org"}).url == "/"
    assert (main(["setup"]), User.objects.count()) == (2, 1)


@pytest.mark.parametrize("base_url", ["", "https://rides.example.org"])
def test_the_command_says_when_it_guesses_the_address(db, monkeypatch, capsys, base_url):
    monkeypatch.setenv("CTSP_BASE_URL", base_url)
    assert main(["setup"]) == 0
    assert ("CTSP_BASE_URL is not set" in capsys.readouterr().err) == (not base_url)


def test_an_empty_install_leads_to_the_first_steps(client, db):
    assert client.get("/").url == "/setup/"
    assert client.post("/setup/", ACCOUNT).url == "/setup/organization/"
    page = client.post("/setup/organization/", CAMPUS, follow=True)
    assert page.redirect_chain == [("/o/zurich-tech/", 302)]
    assert "Add a road map" in page.text


def test_setup_closes_once_there_is_an_account(client, admin):
    assert client.post("/setup/", ACCOUNT).url == "/"
    assert User.objects.count() == 1


def test_only_the_first_account_founds_organizations(as_admin):
    assert as_admin.post("/setup/organization/", CAMPUS).status_code == 403


def test_any_name_gets_a_slug_of_its_own(client, db):
    client.post("/setup/", ACCOUNT)
    for name in ("東京大学", "Campus"):
        client.post("/setup/organization/", CAMPUS | {"name": name})
    assert sorted(Organization.objects.values_list("slug", flat=True)) == ["campus", "campus-2"]
