"""Every file of a reproduction, made in memory so that they can be written all or none."""

import base64
import io
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from functools import partial
from typing import NamedTuple

import matplotlib
from matplotlib.figure import Figure

from ftquad_ros.errors import MachineryError
from ftquad_ros.report.pages import render
from ftquad_ros.report.paper import tables
from ftquad_ros.report.paper.figures import Traces, traces_3d, tracking
from ftquad_ros.report.paper.metric_figure import metric_curves
from ftquad_ros.report.paper.style import PRINT
from ftquad_ros.study.paper.claims import DEFINITIONS
from ftquad_ros.study.paper.columns import FAULTS, LAPS
from ftquad_ros.study.paper.reproduction import Reproduction
from ftquad_ros.study.paper.traces import HOLD
from ftquad_ros.study.pool import cores, process_pool

_DPI = 200


class Drawing(NamedTuple):
    name: str
    caption: str
    draw: Callable[[], Figure]


def _stem(failed: int) -> str:
    return FAULTS[failed].replace(" ", "_")


def drawings(traces: Traces) -> list[Drawing]:
    lap = f"the {LAPS[0]} s lap"
    return [
        *(
            Drawing(
                f"tracking_{_stem(failed)}",
                f"With {words} lost: {lap}, then {HOLD:g} s at the final setpoint. "
                "Error is actual minus desired, and each row has one scale.",
                partial(tracking, traces, failed),
            )
            for failed, words in FAULTS.items()
        ),
        Drawing(
            "traces_3d",
            f"The paths from the fault, through {lap}, to the end of the hold. "
            "A cross marks where a flight was lost, if any was.",
            partial(traces_3d, traces),
        ),
        Drawing(
            "metrics",
            "What each metric feeds back in roll and pitch. Misdirection is its angle from the "
            "axis that would right the vehicle. A spinning vehicle meets every yaw error in each "
            "turn, so the full metrics keep pushing about the wrong axis, and the reduced do not.",
            metric_curves,
        ),
    ]


def _images(drawing: Drawing) -> dict[str, bytes]:
    images = {}
    with matplotlib.rc_context(PRINT):
        figure = drawing.draw()
        # With no date in it, a PDF is the same from one run to the next.
        for kind, metadata in (("png", None), ("pdf", {"CreationDate": None})):
            figure.savefig(data := io.BytesIO(), format=kind, dpi=_DPI, metadata=metadata)
            images[f"{drawing.name}.{kind}"] = data.getvalue()
    return images


def _page(found: Reproduction, figures: list[Drawing], images: dict[str, bytes]) -> str:
    return render(
        "reproduction.html",
        title="Reproducing Yeom, Li and Loianno (IROS 2023)",
        base=found.base.name,
        provenance=tables.provenance(found),
        agreement=tables.agreement_rows(found),
        agreement_hint=tables.AGREEMENT,
        definitions=DEFINITIONS,
        headline=tables.headline(found.verdicts()),
        verdicts=tables.held_first(found.verdicts()),
        headings=tables.headings(found.results),
        disclaimer=tables.disclaimer(found.results),
        tables={title: tables.table_rows(found.results, n) for n, title in tables.TITLES.items()},
        figures=[
            (name, caption, base64.b64encode(images[f"{name}.png"]).decode())
            for name, caption, _ in figures
        ],
        scenario=found.base.scenario.to_yaml(),
    )


def files_of(
    found: Reproduction, on_figure: Callable[[int, int], None] = lambda *_: None
) -> dict[str, bytes]:
    figures, images = drawings(found.traces), dict[str, bytes]()
    try:
        with process_pool(min(cores(), len(figures))) as pool:
            for done, drawn in enumerate(pool.map(_images, figures), 1):
                images |= drawn
                on_figure(done, len(figures))
    except BrokenExecutor:
        raise MachineryError("a worker process died while drawing the figures") from None
    texts = {
        "rmse.csv": tables.rmse_csv(found.results),
        **{f"table_{_stem(n)}.tex": tables.latex_table(found.results, n) for n in FAULTS},
        "scenario.yaml": found.base.scenario.to_yaml(),
        "report.html": _page(found, figures, images),
    }
    return images | {name: text.encode() for name, text in texts.items()}
