"""The page of a diagnosis."""

from ftquad_ros.errors import printable
from ftquad_ros.logs.diagnosis.verdict import Diagnosis
from ftquad_ros.report import style
from ftquad_ros.report.diagnosis import charts
from ftquad_ros.report.diagnosis.text import headline, rotor_name, rows_of
from ftquad_ros.report.pages import plotly_script, render

_COLORS = {"fault": style.FAILED, "healthy": style.GREEN, "inconclusive": style.ORANGE}


def diagnosis_page(name: str, diagnosis: Diagnosis) -> str:
    script = plotly_script()
    rotors = [(rotor_name(diagnosis, n), color) for n, color in enumerate(style.ROTOR_COLORS, 1)]
    return render(
        "diagnosis.html",
        title=printable(name),
        verdict=headline(diagnosis),
        color=_COLORS[diagnosis.verdict],
        rows=rows_of(diagnosis),
        notes=list(map(printable, diagnosis.notes)),
        keys=[*rotors, *charts.AXIS_COLORS.items()],
        close=charts.time_charts(diagnosis, close=True) if diagnosis.events else [],
        whole=charts.time_charts(diagnosis),
        spectra=charts.spectra(diagnosis),
        spans=[("before the first event", charts.BEFORE), ("after it", charts.AFTER)],
        plotly=script,
    )
