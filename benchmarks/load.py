"""A class on one server: each pupil opens an example and moves the slider, on loopback.

It starts its own server, speaks the browser's protocol, checks every answer against a fit made
here, and ends by itself.
"""

import argparse
import asyncio
import random
import re
import sys
import time
from dataclasses import dataclass, field
from itertools import cycle, islice
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.Slider_pb2 import Slider
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection, connect

from benchmarks.measuring import print_table
from benchmarks.serving import serving
from kfc_app.cache import Cache
from kfc_app.dashboard.links import from_query
from kfc_app.examples import catalogue
from kfc_app.jobs import job_of_result
from kfc_app.jobs.sites.controls import MARGIN

EXAMPLES = ["town", "mortgages", "prisoners", "pupils", "mothers", "district"]
SLIDERS = "delta", "max_changes", "min_coverage", "alpha"  # each job's first, by their keys
MAX_SECONDS = 600


@dataclass
class Answer:
    seconds: float = 0.0
    figures: list[str] = field(default_factory=list)
    address: str = ""
    failed: bool = False
    menu: str = ""  # the id of the menu of examples
    slider: Slider | None = None


async def _run(socket: ClientConnection, address: str, change: WidgetState | None) -> Answer:
    request, answer = BackMsg(), Answer(address=address)
    request.rerun_script.query_string = address
    request.rerun_script.widget_states.widgets.extend(filter(None, [change]))
    began = time.perf_counter()
    await socket.send(request.SerializeToString())
    while True:
        message = ForwardMsg.FromString(await socket.recv(decode=False))
        element = message.delta.new_element
        answer.failed |= (
            element.HasField("exception") or element.alert.format == element.alert.ERROR
        )
        answer.address = message.page_info_changed.query_string or answer.address
        if element.HasField("metric"):
            answer.figures.append(element.metric.body)
        if element.selectbox.id.endswith("-source"):
            answer.menu = element.selectbox.id
        if element.slider.id.endswith(SLIDERS):
            answer.slider = answer.slider or element.slider
        if (
            message.HasField("script_finished")
            and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
        ):
            answer.seconds = time.perf_counter() - began
            return answer


def _moved(slider: Slider, rng: random.Random) -> WidgetState:
    state = WidgetState(id=slider.id)
    if slider.options:  # the top floors are beyond what can be met
        stops = slider.options[: -MARGIN if slider.id.endswith("coverage") else None]
        state.string_array_value.data.append(rng.choice(stops))
    else:
        least = 40 if slider.id.endswith("alpha") else 2
        state.double_array_value.data.append(rng.randrange(least, 80) / 100)
    return state


async def pupil(
    url: str, example: str, seed: int, moves: int, pause: float, by_link: bool = False
) -> list[Answer]:
    """The example as it opens, then after each move."""
    rng = random.Random(seed)
    await asyncio.sleep(rng.uniform(0, 2 * pause))
    address = url.replace("http", "ws") + "/_stcore/stream"
    async with connect(
        address, max_size=None, proxy=None, ping_interval=None, open_timeout=60
    ) as socket:
        answers = [await _run(socket, f"example={example}" * by_link, None)]
        if not by_link:
            choice = WidgetState(id=answers[0].menu, string_value=catalogue()[example].title)
            answers = [await _run(socket, answers[0].address, choice)]
        slider = answers[0].slider
        assert slider
        for _ in range(moves):
            await asyncio.sleep(rng.uniform(0, 2 * pause))
            slider = answers[-1].slider or slider
            answers.append(await _run(socket, answers[-1].address, _moved(slider, rng)))
    return answers


async def _classroom(url: str, given: argparse.Namespace) -> list[Answer]:
    examples = islice(cycle(given.examples), given.pupils)
    async with asyncio.timeout(MAX_SECONDS):
        each = await asyncio.gather(
            *(
                pupil(url, example, seed, given.moves, given.pause, given.by_link)
                for seed, example in enumerate(examples)
            )
        )
    return [answer for answers in each for answer in answers[1:]]


def _peak_memory(pid: int) -> str:
    status = Path(f"/proc/{pid}/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return f"{int(found[1]) / 1024:.0f} MB" if found else "unknown"


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pupils", type=int, default=30, choices=range(1, 101), metavar="1..100")
    parser.add_argument("--moves", type=int, default=10, choices=range(1, 51), metavar="1..50")
    parser.add_argument("--pause", type=float, default=5, help="mean seconds between moves")
    about = "examples to share out"
    parser.add_argument("--examples", nargs="+", default=EXAMPLES, choices=catalogue(), help=about)
    about = "open each by its bare link, not the menu: the district then has δ as its slider"
    parser.add_argument("--by-link", action="store_true", help=about)
    arguments = parser.parse_args(argv)
    with serving() as server:
        answers = asyncio.run(_classroom(server.url, arguments))
        memory = _peak_memory(server.pid)
    cache, wrong = Cache(2**28, 1000), 0
    for answer in answers:
        key, settings = from_query(dict(parse_qsl(answer.address)))
        result = catalogue()[key].study(cache).analyse(settings).result
        tiles = job_of_result(result).headlines(result, "")
        wrong += answer.figures != [tile.value for tile in tiles]
    errors = sum(answer.failed for answer in answers)
    seconds = np.array([answer.seconds for answer in answers])
    middle, tail = np.percentile(seconds, [50, 95])
    header = ["Mean pause", "Moves", "Median", "95th percentile", "Within 1 s"]
    header += ["Errors", "Wrong answers", "Peak memory"]
    row = [
        f"{arguments.pause:g} s",
        len(answers),
        f"{middle:.2f} s",
        f"{tail:.2f} s",
        f"{np.mean(seconds <= 1):.1%}",
        errors,
        wrong,
        memory,
    ]
    print_table(f"A class of {arguments.pupils}", header, [row])
    return int(bool(errors or wrong))


if __name__ == "__main__":
    sys.exit(main())
