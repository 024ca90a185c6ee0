import io
import re
from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook

from app import solve
from app.formats.chart import chart_svg
from app.formats.chart.course import Course
from app.formats.chart.frame import HEIGHT, WIDTH
from app.formats.intake import read_request
from app.formats.schedule_sheet import schedule_xlsx
from app.model.base import CRANE_NAMES
from app.model.limits import Limits
from app.model.parse import parse_request
from tests.formats.uploads import upload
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


def test_the_yards_facts_go_from_spreadsheets_to_the_chart_and_the_workbook():
    units = "Unit Nbr,Position,Type ISO,Weight (t),Line\nBOX1,3-1-1,45G1,3.9,MSK\nBOX2,9-1-1,22G1,2.2,HLC\n"
    moves = "id,kind,Unit Nbr,Type ISO,VGM,IMDG class,Line\nA,DLVR,,45G1,,,MSK\nB,DSCH,BOX3,22G1,24000,3 8,\n"
    settings = {"group_by": ["Line", "Type ISO"], "solver": {"max_generations": 0}}
    request = read_request(upload(moves), inventory=upload(units), settings=settings, limits=Limits()).request
    schedule = solve(request, threads=1)

    chart = chart_svg(request, schedule)
    assert "A (BOX1, 40 ft, high cube, 3.9 t, group MSK 45G1): pick" in chart
    assert "B (BOX3, 24 t, class 3, class 8): drop" in chart
    sheets = load_workbook(io.BytesIO(schedule_xlsx(schedule, request)))
    for name in "Tasks", "Final positions":
        assert {row[-4:] for row in sheets[name].values} == {
            ("group", "weight_kg", "high_cube", "hazards"),
            ("MSK 45G1", 3900, True, None),
            (None, 24000, False, "3, 8"),
        }
