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
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect

from benchmarks.measuring import print_table
from benchmarks.serving import serving
from kfc_app.cache import Cache
from kfc_app.examples import catalogue
from kfc_app.headline import headlines

EXAMPLES = [
    key
    for key, example in catalogue().items()
    if example.preset.rules.use_delta and not example.preset.preparing.counts
]
MAX_SECONDS = 600


@dataclass(frozen=True)
class Answer:
    seconds: float
    figures: list[str]
    slider: str
    failed: bool


async def _run(socket: ClientConnection, example: str, move: tuple[str, float] | None) -> Answer:
    request = BackMsg()
    request.rerun_script.query_string = f"example={example}"
    if move:
        state = request.rerun_script.widget_states.widgets.add(id=move[0])
        state.double_array_value.data.append(move[1])
    began, figures, slider, failed = time.perf_counter(), [], "", False
    await socket.send(request.SerializeToString())
    while True:
        message = ForwardMsg.FromString(await socket.recv(decode=False))
        element = message.delta.new_element
        failed |= element.HasField("exception") or element.alert.format == element.alert.ERROR
        if element.HasField("metric"):
            figures.append(element.metric.body)
        if element.slider.id.endswith("-delta"):
            slider = element.slider.id
        if (
            message.HasField("script_finished")
            and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
        ):
            return Answer(time.perf_counter() - began, figures, slider, failed)


async def _pupil(
    url: str, example: str, number: int, moves: int, pause: float
) -> list[tuple[str, float, Answer]]:
    rng, answers = random.Random(number), []
    await asyncio.sleep(rng.uniform(0, 2 * pause))
    address = url.replace("http", "ws") + "/_stcore/stream"
    async with connect(
        address, max_size=None, proxy=None, ping_interval=None, open_timeout=60
    ) as socket:
        slider = (await _run(socket, example, None)).slider
        for _ in range(moves):
            await asyncio.sleep(rng.uniform(0, 2 * pause))
            delta = rng.randrange(2, 80) / 100
            answers.append((example, delta, await _run(socket, example, (slider, delta))))
    return answers


async def _classroom(
    url: str, examples: list[str], pupils: int, moves: int, pause: float
) -> list[tuple[str, float, Answer]]:
    async with asyncio.timeout(MAX_SECONDS):
        each = await asyncio.gather(
            *(
                _pupil(url, examples[number % len(examples)], number, moves, pause)
                for number in range(pupils)
            )
        )
    return [answer for answers in each for answer in answers]


def _peak_memory(pid: int) -> str:
    status = Path(f"/proc/{pid}/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return f"{int(found[1]) / 1024:.0f} MB" if found else "unknown"


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pupils", type=int, default=30, choices=range(1, 101), metavar="1..100")
    parser.add_argument("--moves", type=int, default=10, choices=range(1, 51), metavar="1..50")
    parser.add_argument("--pause", type=float, default=5, help="mean seconds between moves")
    about = "examples to share out (default: those with a row for each person)"
    parser.add_argument("--examples", nargs="+", default=EXAMPLES, choices=catalogue(), help=about)
    arguments = parser.parse_args(argv)
    with serving() as server:
        answers = asyncio.run(
            _classroom(
                server.url, arguments.examples, arguments.pupils, arguments.moves, arguments.pause
            )
        )
        memory = _peak_memory(server.pid)
    cache, wrong = Cache(2**28, 100), 0
    for key, delta, answer in answers:
        example = catalogue()[key]
        analysis = example.study(cache).analyse(example.preset.changed(delta=delta))
        wrong += answer.figures != [item.value for item in headlines(analysis.result, "")]
    errors = sum(answer.failed for *_, answer in answers)
    middle, tail = np.percentile([answer.seconds for *_, answer in answers], [50, 95])
    header = [
        "Mean pause",
        "Moves",
        "Median",
        "95th percentile",
        "Errors",
        "Wrong answers",
        "Peak memory",
    ]
    row = [
        f"{arguments.pause:g} s",
        len(answers),
        f"{middle:.2f} s",
        f"{tail:.2f} s",
        errors,
        wrong,
        memory,
    ]
    print_table(f"A class of {arguments.pupils}", header, [row])
    return int(bool(errors or wrong))


if __name__ == "__main__":
    sys.exit(main())
