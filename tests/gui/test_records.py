"""Typing into the forms: nothing is misread, rounded or lost."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from labrig.gui.pages.oven import DRY, REMARK
from labrig.model import correct
from labrig.storage import read_run, update_run
from labrig.units import LBF
from tests.gui.technician import record


def test_the_specimen_form_points_at_what_is_wrong(open_window, folder):
    record(folder / "A7.h5", end_distance="2.123456789 in", rate="0.04 in/min")
    technician = open_window()
    window, page = technician.window, technician.window.specimen
    technician.go("specimen")
    form = page.form.inputs
    assert page.name.value == "A8"
    technician.click(page.use_rate)
    curve = next(iter(window.bench.series.archive.runs.values())).reduction.curve
    travel = curve.ultimate_deflection - curve.start_deflection
    assert form["rate"].value == pytest.approx(travel / 600, rel=0.05)

    technician.click(page.zero)
    for field, text, words in (
        (form["diameter"], "1,005", "ambiguous"),
        (form["diameter"], "5 lbf", "Write it like"),
        (form["diameter"], "", "results need this"),
        (form["pegs"], "1.5", "whole number"),
        (page.name, "A7", "has a run of this name"),
    ):
        technician.type(field, text)
        technician.click(page.start)
        assert words in field.message.text() and field.message.isVisible()
        assert window.station.state == "ready"

    technician.type(form["diameter"], "3/4")
    assert form["diameter"].editor.text() == "0.75 in"
    technician.click(window.top.units)
    assert form["diameter"].editor.text() == "19.05 mm"
    technician.type(form["spacing"], "60")
    assert form["spacing"].value == 60
    assert form["end_distance"].value == pytest.approx(2.123456789 * 25.4, rel=1e-14)


def test_review_saves_only_what_was_changed(technician, window, folder):
    hostile = "<h1>&x"
    species = {"peg_species": "white oak", "base_species": "Douglas fir"}
    path = record(folder / "a.h5", name=hostile, end_distance="2.123456789 in", **species)
    technician.drop(path)
    page, notes = window.review, window.review.notes
    assert page.title.text() == hostile
    assert all(
        label.textFormat() is Qt.TextFormat.PlainText for label in window.findChildren(QLabel)
    )
    ratio = next(f for f in page.results.figures if f.caption.text() == "Measured / predicted")
    assert 0.8 <= float(ratio.value.text()) <= 1.16

    automatic, chart = page.editor.reduction.curve, page.editor.chart
    technician.drag(chart, chart.handles[0], 2 * automatic.fit.high_load / LBF)
    fit = page.editor.reduction.curve.fit
    assert automatic.fit.low_load < fit.low_load < fit.high_load
    technician.click(page.editor.reset)
    technician.settle()
    assert page.editor.reduction.curve == automatic and not page.has_unsaved()

    notes.exclude.click()
    technician.go("series")
    assert window.current == "review" and "needs a reason" in page.problem.text()
    assert not window.close()
    technician.click(technician.dialog().no)
    notes.exclude.click()

    failure = notes.outcome.inputs["failure_at_yield"]
    failure.menu.actions()[1].trigger()
    technician.click(window.top.units)
    update_run(path, lambda run: correct(run, {"operator": "another program"}))
    assert window.close()
    run = read_run(path)
    assert [change.name for change in run.history[-2].changes] == ["failure_at_yield"]
    assert run.specimen.text("failure_at_yield") == "peg shear"
    assert run.specimen.text("operator") == "another program"


def test_a_spoilt_test_can_be_excluded_and_a_failed_save_is_told(technician, window, folder):
    path = record(folder / "spoilt.h5", duration=1)
    technician.drop(path)
    page = window.review
    assert "There is no result" in page.remarks.lines[0][1]
    technician.type(page.notes.why_excluded, "no")
    technician.click(page.save)
    technician.settle()
    assert read_run(path).excluded == "no"

    technician.type(page.notes.outcome.inputs["remarks"], "hose burst")
    path.unlink()
    technician.click(page.save)
    technician.settle()
    assert "were not saved" in window.notice.label.text()
    assert page.notes.outcome.inputs["remarks"].value == "hose burst"


def test_the_oven_refuses_an_impossible_mass_and_keeps_one_being_typed(open_window, folder):
    path = record(folder / "a.h5", peg_mass="10 g", tenon_mass="20 g")
    technician = open_window()
    technician.go("oven")
    table = technician.window.oven.table
    QTest.keyClicks(table, "1")
    QTest.keyClicks(table.focusWidget(), "2")
    QTest.keyClick(table.focusWidget(), Qt.Key.Key_Tab)
    assert "more than the mass at test" in table.item(0, REMARK).text()
    assert (table.currentRow(), table.currentColumn()) == (0, DRY)
    QTest.keyClick(table, Qt.Key.Key_Down)
    QTest.keyClicks(table, "1")
    QTest.keyClicks(table.focusWidget(), "6")
    assert not technician.window.close()
    assert "could not be saved" in technician.dialog().findChildren(QLabel)[1].text()
    assert read_run(path).specimen.properties() == {
        "tenon_moisture_content": 25,
        "base_moisture_content": 25,
    }
