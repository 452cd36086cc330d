"""Reads itineraries at a fixed rate: idle, during a solve, and while many people change trips at once.

python -m benchmarks.load [--commuters 2200] [--rate 100] [--page-rate 25] [--seconds 20] [--changes 50]

It starts the compose file's services as processes on loopback, with a PostgreSQL of their own, and so needs
PostgreSQL's server. It fails if a request does, if a change is lost, or if the API's 95th percentile
during a solve is 200 ms or more.
"""

import random
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import cycle, repeat
from pathlib import Path
from typing import Any

from benchmarks.harness import in_own_process, new_parser, print_head, print_row
from benchmarks.load_campus import LONGEST_WAIT_SECONDS, Campus, fill, wait_until
from benchmarks.load_client import Answer, Call, Stream, percentile_ms, send_at_once, send_steadily
from solvers import get_kind
from tests.stack import postgres_folder, running_stack

TARGET_MS = 200
_FIRST_PLAN_SECONDS = 3
_WARM_UP_SECONDS = 2
_YARDSTICK = Stream("A static file", 10, repeat(Call("/static/logo.svg", {})))


class Reader:
    """Prints a row for each stream that it sends, and one for the yardstick that went with it."""

    def __init__(self, port: int) -> None:
        self.port, self.failed = port, 0

    def read(self, label: str, stream: Stream, seconds: float, job: Future[Any] | None = None) -> float:
        """Returns the stream's 95th percentile."""
        streams = (stream, _YARDSTICK)
        results = send_steadily(self.port, streams, seconds, job.done if job else lambda: False)
        for each, answers in zip(streams, results, strict=True):
            failed = sum(answer.status != 200 for answer in answers)
            times = (f"{percentile_ms(answers, percent):,.0f}" for percent in (50, 95, 100))
            print_row(label, each.name, f"{each.a_second:g}", f"{len(answers):,}", *times, failed)
            self.failed += failed
        return percentile_ms(results[0], 95)

    def read_during(self, label: str, stream: Stream, work: Callable[[], Any]) -> tuple[float, Any]:
        with ThreadPoolExecutor(1) as thread:
            job = thread.submit(work)
            return self.read(label, stream, LONGEST_WAIT_SECONDS, job), job.result()


class Rush:
    """Every other one of these people cancels the day, and the rest stay an hour longer."""

    def __init__(self, campus: Campus, count: int) -> None:
        self.campus, self.day = campus, campus.days[0]
        self.before = {each["id"]: each for each in campus.published("problem")["commuters"]}
        self.names = random.Random(1).sample(sorted(self.before), count)
        self.cancelling = set(self.names[::2])
        self.trips = {name: self._trip(name) for name in self.names}

    def run(self) -> tuple[list[Answer], float]:
        """The answers, and the seconds until the published plan had caught up."""
        start = time.perf_counter()
        answers = send_at_once(self.campus.port, [self._change(name) for name in self.names])
        wait_until(lambda: not self._itinerary(self.names[0])["repair_pending"])
        return answers, time.perf_counter() - start

    def faults(self) -> list[str]:
        problem, carpool = self.campus.published("problem"), get_kind("carpool")
        planned = {each["id"]: each for each in problem["commuters"]}
        lost = [f"{name}'s change is lost" for name in self.names if not self._holds(name, planned.get(name))]
        missing = [f"{name} is gone" for name in self.before.keys() - planned.keys() - self.cancelling]
        broken = carpool.verify(carpool.parse(problem), self.campus.published("solution"))
        return [*lost, *missing, *map(str, broken)]

    def _change(self, name: str) -> Call:
        token, path = self.campus.tokens[name], f"trips/{self.trips[name]['id']}/"
        if name in self.cancelling:
            return self.campus.call(token, f"{path}cancel/", "POST", {})
        return self.campus.call(token, path, "PATCH", {"depart": self._later(name)})

    def _holds(self, name: str, planned: Any) -> bool:
        """In the trip, in the published plan and in the person's own itinerary."""
        trip, home = self._trip(name), self._itinerary(name)["outbound"]
        if name in self.cancelling:
            return trip["cancelled"] and planned is None and home["state"] == "no_trip"
        window = [second + 3600 for second in self.before[name]["outbound"]["pickup"]]
        in_plan = planned is not None and planned["outbound"]["pickup"] == window
        return in_plan and trip["depart"] == self._later(name) and f"T{trip['depart']}" in str(home["wanted"])

    def _later(self, name: str) -> str:
        depart = datetime.fromisoformat(f"{self.day}T{self.trips[name]['depart']}")
        return f"{depart + timedelta(hours=1):%H:%M}"

    def _trip(self, name: str) -> Any:
        return self.campus.own(name, f"trips/?date={self.day}")["results"][0]

    def _itinerary(self, name: str) -> Any:
        return self.campus.own(name, f"me/itinerary/?date={self.day}")


def measure(campus: Campus, rate: float, page_rate: float, seconds: float, changes: int) -> bool:
    """Whether the targets hold."""
    day, *later = campus.days
    reads = [campus.call(token, f"me/itinerary/?date={day}") for token in campus.tokens.values()]
    visits = [Call(f"/o/{campus.slug}/me/?date={day}", {"Cookie": cookie}) for cookie in campus.cookies]
    api, page = Stream("API", rate, cycle(reads)), Stream("My day", page_rate, cycle(visits))
    send_steadily(
        campus.port, [replace(each, a_second=each.a_second / 2) for each in (api, page)], _WARM_UP_SECONDS
    )

    reader = Reader(campus.port)
    print_head("While", "Reads", "A second", "Requests", "Median ms", "95% ms", "Worst ms", "Failed")
    slow, _ = reader.read_during("A plan is solved", api, lambda: campus.solve(later[0], seconds))
    reader.read_during("A plan is solved", page, lambda: campus.solve(later[1], seconds))
    for stream in (api, page):
        reader.read("Idle", stream, seconds)
    rush = Rush(campus, changes)
    _, (answers, settled) = reader.read_during(f"{changes} people change trips", api, rush.run)

    accepted, faults = sum(answer.status == 200 for answer in answers), rush.faults()
    print(
        f"\n{accepted} of {changes} changes were accepted, the last after "
        f"{percentile_ms(answers, 100) / 1000:.1f} s. The plan had caught up after {settled:.1f} s."
    )
    print("\n".join(faults) or "Each is in its trip, its itinerary and the published plan, which verifies.")
    print(f"The API's 95th percentile during a solve was {slow:.0f} ms; the target is under {TARGET_MS} ms.")
    return slow < TARGET_MS and accepted == changes and not faults and not reader.failed


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--commuters", type=int, default=2200)
    parser.add_argument("--rate", type=float, default=100, help="API reads a second")
    parser.add_argument("--page-rate", type=float, default=25, help="views of My day a second")
    parser.add_argument("--seconds", type=float, default=20, help="of each idle run, and of each search")
    parser.add_argument("--changes", type=int, default=50)
    options = parser.parse_args()
    if not 1 <= options.changes <= options.commuters:
        parser.error("--changes must be from 1 to the number of commuters")
    if postgres_folder() is None:
        sys.exit("PostgreSQL's server is not installed.")
    with tempfile.TemporaryDirectory() as folder, running_stack(Path(folder)) as stack:
        campus = in_own_process(fill, int(stack.ports["8000"]), stack.environment("web"), options.commuters)
        campus.ask(f"plans/{campus.solve(campus.days[0], _FIRST_PLAN_SECONDS)}/publish/", "POST", {})
        # Sending the first plan's mail would only make the run a minute longer.
        stack.sql("DELETE FROM service_message WHERE status = 'waiting'")
        holds = measure(campus, options.rate, options.page_rate, options.seconds, options.changes)
    sys.exit(not holds)


if __name__ == "__main__":
    main()
