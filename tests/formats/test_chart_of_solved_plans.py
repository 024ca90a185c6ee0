import re
from xml.etree import ElementTree

import pytest

from app import solve
from app.formats.chart import chart_svg
from app.formats.chart.course import Course
from app.formats.chart.frame import HEIGHT, WIDTH
from app.model.base import CRANE_NAMES
from app.model.parse import parse_request
from tests.random_requests import random_request


@pytest.mark.parametrize("seed", range(30))
def test_any_plan_is_drawn_on_the_sheet_with_the_delay_that_it_reports(seed):
    request = parse_request(random_request(seed) | {"solver": {"max_generations": 0}})
    schedule = solve(request, threads=1)

    chart = ElementTree.fromstring(chart_svg(request, schedule).encode())
    assert len(chart.findall(".//*[@class='handover']")) == schedule.handovers
    for name in CRANE_NAMES:
        plan = schedule.cranes[name]
        shown_s = sum(delay.end_s - delay.start_s for delay in Course(request, plan, name).delays())
        assert shown_s == pytest.approx(plan.delay_s, abs=0.005 * len(plan.sequence))
        outlines = "".join(chart.find(f"*[@class='{kind} {name}']").get("d") for kind in ("loaded", "empty"))
        numbers = [float(number) for number in re.findall(r"-?[\d.]+", outlines)]
        assert all(0 < x < WIDTH and 0 < y < HEIGHT for x, y in zip(numbers[::2], numbers[1::2], strict=True))
