"""The paper's tables with ours beside them: as cells, and as text, CSV and LaTeX."""

import csv
import io
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from ftquad_ros.autopilot.controllers.registry import built_in
from ftquad_ros.report.terminal import aligned
from ftquad_ros.study.paper import experiment
from ftquad_ros.study.paper.claims import Verdict
from ftquad_ros.study.paper.columns import FAULTS, LAPS, PAPER, columns_in, healthy, number_of
from ftquad_ros.study.paper.experiment import Agreement, Case, Results, published
from ftquad_ros.study.paper.reproduction import Reproduction

CRASHED = "crashed"  # the paper's word for any lost flight
TITLES = {n: f"Table {'I' * n}: RMSE in m with {words} lost" for n, words in FAULTS.items()}
AGREEMENT = (
    "The factor is the median, over the cells that both flew, of the larger RMSE over the smaller. "
    "An outcome is crash or fly, with a fault. Our calibration saw the fitted rows, so "
    "only the unseen rows test it. The baselines use the published tables and no simulator: a "
    "score that is no better than theirs is no evidence for the model."
)


class Cell(NamedTuple):
    ours: str
    theirs: str  # empty in a column that the paper does not have

    @property
    def outcome_differs(self) -> bool:
        return bool(self.theirs) and (self.ours == CRASHED) != (self.theirs == CRASHED)


class Row(NamedTuple):
    lap: int
    axis: str
    cells: list[Cell]


def label(column: str) -> str:
    if number := number_of(column):
        return f"{column} (e{'¹²³⁴'[number - 1]})"
    return column + " (ours)" * (column in built_in())


def headings(results: Results) -> list[str]:
    return [*map(label, columns_in(results)), "no fault"]


def disclaimer(results: Results) -> str:
    """Goes with every table, so that none is quoted as the paper's. Empty with its four alone."""
    return " ".join(_whose(name) for name in columns_in(results) if name not in PAPER)


def _whose(name: str) -> str:
    ours = built_in().get(name)
    text = f"The {name} controller is {'ours and ' * bool(ours)}not the paper's."
    if ours and ours.plan:
        text += (
            " Unlike the paper's, it plans with a model of the vehicle and knows the reference "
            "ahead of time."
        )
    return text


def _cell(results: Results, case: Case, axis: int) -> Cell:
    ours, theirs = results[case].rmse, published().get(case)
    return Cell(
        f"{ours[axis]:.3f}" if ours else CRASHED,
        f"{theirs[axis]:.3f}" if theirs else CRASHED * (case in published()),
    )


def table_rows(results: Results, failed: int) -> list[Row]:
    names = columns_in(results)
    flights = {lap: [*(Case(failed, lap, name) for name in names), healthy(lap)] for lap in LAPS}
    return [
        Row(lap, axis, [_cell(results, case, index) for case in flights[lap]])
        for lap in LAPS
        for index, axis in enumerate("xyz")
    ]


def agreement_text(agreement: Agreement | None) -> str:
    if agreement is None:
        return "-"
    factor, cells, matched, outcomes = agreement
    return (f"factor {factor:.2f} in {cells} cells, " if factor else "") + (
        f"{matched} of {outcomes} outcomes"
    )


def agreement_rows(found: Reproduction) -> list[list[str]]:
    """A heading, our results, then the baselines. Fitted and unseen rows are never pooled."""
    sets = [(found.base.name, found.results)]
    sets += [("defaults", found.defaults)] if found.defaults else []
    heading = [f"{kind} rows ({a} s, {b} s)" for kind, (a, b) in experiment.SPLIT.items()]
    rows = [["Agreement with the paper", *heading]]
    for name, results in sets:
        parts = (experiment.agreement(results, laps) for laps in experiment.SPLIT.values())
        rows.append([f"ours: {name}", *map(agreement_text, parts)])
    guesses = [experiment.baselines(laps) for laps in experiment.SPLIT.values()]
    for name in guesses[0]:
        rows.append([f"baseline: {name}", *(agreement_text(each[name]) for each in guesses)])
    return rows


def headline(verdicts: Sequence[Verdict]) -> str:
    held = sum(verdict.holds for verdict in verdicts)
    return (
        f"Of the paper's {len(verdicts)} claims, {held} hold here and {len(verdicts) - held} do not"
    )


def held_first(verdicts: Sequence[Verdict]) -> list[Verdict]:
    return sorted(verdicts, key=lambda verdict: not verdict.holds)


def provenance(found: Reproduction) -> str:
    if found.offline is None:
        return "Every flight was flown in one process, with no ROS."
    same = sum(
        (ours.outcome, ours.steps) == (other.outcome, other.steps)
        and all(abs(a - b) < 1e-6 for a, b in zip(ours.rmse or (), other.rmse or (), strict=True))
        for ours, other in ((found.results[case], found.offline[case]) for case in found.results)
    )
    return (
        f"The tables come from the ROS nodes' own summaries; {same} of {len(found.results)} "
        "flights end as they do offline, with an RMSE within 1 µm. The figures' traces, the final "
        "offsets and any comparison with the defaults come from offline flights."
    )


def terminal_lines(found: Reproduction) -> list[str]:
    verdicts = found.verdicts()
    lines = [f"{headline(verdicts)}.", ""]
    for verdict in held_first(verdicts):
        lines.append(f"{verdict.claim}: {verdict.answer}")
        lines += textwrap.wrap(verdict.evidence, 96, initial_indent="  ", subsequent_indent="  ")
    lines += ["", *aligned(agreement_rows(found)), *textwrap.wrap(AGREEMENT, 96), ""]
    for failed, title in TITLES.items():
        rows = [
            [
                f"{lap} s" * (axis == "x"),
                axis,
                *(f"{ours} ({theirs})" if theirs else ours for ours, theirs in cells),
            ]
            for lap, axis, cells in table_rows(found.results, failed)
        ]
        table = aligned([["lap", "", *headings(found.results)], *rows])
        note = textwrap.wrap(disclaimer(found.results), 96)
        lines += [f"{title}, ours (published)", *table, *note, ""]
    return [*lines, *textwrap.wrap(provenance(found), 96)]


def rmse_csv(results: Results) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    rmse = [f"rmse_{axis}" for axis in "xyz"]
    later = ["exact_outcome", "max_tilt_deg", *(f"published_{key}" for key in ("outcome", *rmse))]
    writer.writerow([*Case._fields, "outcome", *rmse, "mean_yaw_rate", *later, "in_paper"])
    for case, summary in results.items():
        theirs, spin = published().get(case), summary.mean_yaw_rate
        writer.writerow(
            [
                *case,
                CRASHED if summary.outcome.lost else summary.outcome,
                *([f"{value:.6f}" for value in summary.rmse] if summary.rmse else [""] * 3),
                "" if spin is None else f"{spin:.4f}",
                summary.outcome,
                f"{summary.max_tilt_deg:.1f}",
                "completed" if theirs else CRASHED * (case in published()),
                *([f"{value:.3f}" for value in theirs] if theirs else [""] * 3),
                "yes" if case in published() else "no",
            ]
        )
    return text.getvalue()


def latex_table(results: Results, failed: int) -> str:
    names = [
        rf"$\mathbf{{e}}^{n}_R$" if (n := number_of(name)) else label(name).replace("_", r"\_")
        for name in columns_in(results)
    ]
    notes = f"A dash is a lost flight. {disclaimer(results)}".strip().replace("_", r"\_")
    lines = [
        r"% Needs \usepackage{booktabs}.",
        r"\begin{table*}",
        r"\centering\small",
        rf"\caption{{RMSE in metres with {FAULTS[failed]} lost. In brackets are the values of "
        f"Yeom, Li and Loianno (IROS 2023). {notes}}}",
        rf"\label{{tab:rmse-{FAULTS[failed].replace(' ', '-')}}}",
        rf"\begin{{tabular}}{{{'c' * (len(names) + 3)}}}",
        r"\toprule",
        " & ".join(["lap (s)", "axis", *names, "no fault"]) + r" \\",
    ]
    for lap, axis, cells in table_rows(results, failed):
        first = axis == "x"
        texts = [(f"{a} ({b})" if b else a).replace(CRASHED, "--") for a, b in cells]
        lines += [r"\midrule"] * first
        lines.append(" & ".join([str(lap) * first, f"${axis}$", *texts]) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{table*}", ""])
