"""The text of a report, and people with a latitude and longitude to report on."""

import html

import numpy as np

from kfc_app.report.build import build_report
from tests.helpers import people


def body(analysis, **options):
    return html.unescape(build_report(analysis, **options).split("<body>")[1])


def places():
    rng = np.random.default_rng(0)
    north, east = rng.normal([41.47, -81.55], 0.01, (300, 2)).round(7).T
    return people().assign(lat=north, lon=east)
