"""A report as a reader of its HTML source has it. This shares no code with the package."""

import base64
import html
import json
import re
from dataclasses import dataclass

import numpy as np

MARK = "†"


@dataclass
class Published:
    source: str  # of the body
    text: str  # without tables and scripts
    tables: list  # each a list of lines; a line maps a column's titles, joined by "/", to its cell
    charts: dict  # by title: a list of plots, each with its "data" and "layout"
    settings: dict

    def table(self, *columns):
        """The lines of the longest table that has these columns."""
        found = [lines for lines in self.tables if lines and set(columns) <= set(lines[0])]
        return max(found, key=len, default=[])


def read_report(page):
    source = page.split("<body>")[1]
    charts = {
        _text(re.search("<h3>(.*?)</h3>", figure)[1]): _plots(figure)
        for figure in re.findall("<figure>.*?</figure>", source, re.S)
    }
    bare = re.sub("<script.*?</script>", "", source, flags=re.S)
    tables = [_table(table) for table in re.findall("<table>.*?</table>", bare, re.S)]
    saved = json.loads(base64.b64decode(re.search('json;base64,([^"]+)', source)[1]))
    text = _text(re.sub("<table>.*?</table>", "", bare, flags=re.S))
    return Published(source, text, tables, charts, saved["settings"])


def number(cell):
    """None for a cell that is withheld or blank. A percentage is read as a share."""
    if cell in (MARK, ""):
        return None
    value = float(re.sub("under |over |[,%]", "", cell))
    return value / 100 if cell.endswith("%") else value


def _text(markup):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", markup)).split())


def _table(markup):
    head, body = markup.split("<tbody>")
    levels = [
        [
            _text(title)
            for span, title in re.findall(r'<th(?: colspan="(\d+)")?>(.*?)</th>', level)
            for _ in range(int(span or 1))
        ]
        for level in re.findall("<tr>.*?</tr>", head)
    ]
    titles = ["/".join(filter(None, parts)) for parts in zip(*levels, strict=True)]
    return [
        dict(zip(titles, map(_text, re.findall("<td>(.*?)</td>", line)), strict=True))
        for line in re.findall("<tr>.*?</tr>", body)
    ]


def _plots(figure):
    decoder, plots = json.JSONDecoder(object_hook=_unpacked), []
    for call in re.finditer(r'Plotly\.newPlot\(\s*"[^"]*",\s*', figure):
        data, end = decoder.raw_decode(figure, call.end())
        layout, _ = decoder.raw_decode(figure, figure.index("{", end))
        plots.append({"data": data, "layout": layout})
    return plots


def _unpacked(value):
    """Plotly writes arrays as base64."""
    if "bdata" not in value:
        return value
    return np.frombuffer(base64.b64decode(value["bdata"]), value["dtype"]).astype(float).tolist()
