"""The demo, from a wheel, outside the checkout, on the embedded broker."""

import json
import os
import shutil
import signal
import stat
import subprocess
import sys
import zipfile

import pytest

from ctspweb.serving.children import QUEUE_THREADS
from solvers import get_kind
from tests.server import ROOT, running, wait_for

pytestmark = pytest.mark.processes


@pytest.fixture
def installed(tmp_path):
    """A folder that holds the wheel's files, as site-packages would."""
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    # numba's cache holds for a source file of the same size and time, and spares the demo a minute.
    for cached in (path for name in ("solvers", "routing") for path in (ROOT / name).rglob("*.nb[ic]")):
        source = cached.parent.parent / f"{cached.name.partition('.')[0]}.py"
        if (copy := tmp_path / "site" / source.relative_to(ROOT)).exists():
            shutil.copystat(source, copy)
            (copy.parent / "__pycache__").mkdir(exist_ok=True)
            shutil.copy(cached, copy.parent / "__pycache__")
    return tmp_path / "site"


def is_alive(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


def test_the_demo_plans_serves_heals_and_stops(tmp_path, installed):
    arguments = ["demo", "--commuters", "40", "--time-limit", "2", "--no-extras"]
    access_file = tmp_path / "data" / "demo-access.json"
    with running(
        tmp_path, *arguments, command=[sys.executable, "-m", "ctspweb"], PYTHONPATH=str(installed)
    ) as demo:
        wait_for(lambda: demo.healthy() and access_file.exists())
        access = json.loads(access_file.read_text())
        assert stat.S_IMODE(access_file.stat().st_mode) == 0o600
        assert demo.http.get("/static/css/app.css").status_code == 200
        assert demo.http.get("/accounts/login/").status_code == 200

        def get(path, who="admin"):
            reply = demo.http.get(
                f"/api/v1/{path}", headers={"Authorization": f"Bearer {access[who]['token']}"}
            )
            return reply.raise_for_status().json()

        plans = f"orgs/{access['organization']}/plans/"
        (plan,) = get(f"{plans}?date={access['date']}&status=published")["results"]
        assert plan["kpis"]["commuters"] == 40
        assert plan["kpis"]["vehicles"] < plan["kpis"]["vehicles_alone"]
        carpool = get_kind("carpool")
        problem, solution = (get(f"{plans}{plan['id']}/{name}/") for name in ("problem", "solution"))
        assert carpool.verify(carpool.parse(problem), solution) == []
        assert get(f"me/itinerary/?date={access['date']}", "commuter")["date"] == access["date"]

        parts = {pid for pid, command in demo.children().items() if "compile" not in command}
        assert len(parts) == 3 + len(QUEUE_THREADS)  # The broker, the web server and the scheduler too.
        for pid in parts:
            os.kill(pid, signal.SIGKILL)
        wait_for(lambda: len(demo.children().keys() - parts) >= len(parts) and demo.healthy())
        assert get(f"{plans}{plan['id']}/")["status"] == "published"

        children = demo.children()
        assert demo.interrupt() == 0
    assert not any(map(is_alive, children))
    printed = demo.output.read_text()
    assert demo.url in printed
    assert access["admin"]["password"] in printed
    assert "Traceback" not in printed
