import os
import sys

from railcap_gui.analyses.base import Analysis, analyses
from railcap_gui.analyses.locking.rates import LockingSettings
from railcap_gui.errors import InputError
from railcap_gui.ui.jobs import Job
from railcap_gui.ui.panel import AnalysisPanel
from railcap_gui.ui.result_store import Question
from tests.drawings import case
from tests.ui import errands


def outcome(qtbot, jobs, function, *arguments):
    heard = []
    jobs.start(Job(function, arguments, heard.append, lambda text: heard.append(InputError(text))))
    qtbot.waitUntil(lambda: bool(heard), timeout=30_000)
    return heard[0]


def test_a_job_runs_in_a_warm_process_without_qt(window, qtbot):
    jobs = window.session.jobs
    process, has_qt = outcome(qtbot, jobs, errands.whereabouts)
    assert process != os.getpid() and not has_qt and "PySide6" in sys.modules
    assert outcome(qtbot, jobs, errands.whereabouts)[0] == process
    assert str(outcome(qtbot, jobs, errands.refuse)) == "no trains"


def test_cancel_ends_the_worker_and_the_next_job_gets_a_new_one(window, qtbot):
    jobs, told = window.session.jobs, []
    job = jobs.start(Job(errands.dawdle, (), told.append, progress=lambda *news: told.append(news)))
    qtbot.waitUntil(lambda: bool(told), timeout=30_000)
    (process,) = jobs.process_ids()
    jobs.cancel(job)
    assert outcome(qtbot, jobs, errands.whereabouts)[0] != process
    assert told == [(0.5, "Half way", None)]


def test_an_outdated_result_is_greyed_until_it_is_replaced(window, hand):
    hand.open(case("skalice"))
    panel = AnalysisPanel(window.session, analyses()["locking"])
    panel.show()
    assert hand.result_of(panel).figure("locked_cells").value == 251
    assert panel.view.open("Locking table: whole layout").matrix.cells.shape == (31, 31)
    window.session.edit_settings(LockingSettings(("1",)))
    assert panel.result is None and "outdated" in panel.view.figures.toPlainText()
    assert hand.result_of(panel).figure("routes").value < 31
    window.session.undo()
    assert not panel.running and panel.result.figure("routes").value == 31
    window.session.edit_settings(LockingSettings(("none such",)))
    assert hand.result_of(panel) is None and "none such" in panel.message.text()
    panel.close()


def test_a_panel_shows_interim_results_but_none_is_kept_as_the_answer(window, hand):
    session, analysis = window.session, Analysis("slow", "Slow", 0, errands.improve, (), "")
    panel, question = AnalysisPanel(session, analysis), Question(analysis, session.inputs)
    panel.show()
    hand.qtbot.waitUntil(
        lambda: bool(panel.result and panel.result.title.startswith("better")), timeout=30_000
    )
    assert "best so far" in panel.view.figures.toPlainText()
    assert session.results.ask(question, "another") is session.results.work_for(panel)
    hand.push(panel.cancel_button)
    assert "stopped early" in panel.view.figures.toPlainText()
    assert session.jobs.busy
    session.results.withdraw("another")
    assert not session.jobs.busy and session.results.outcome(question) is None
    panel.close()


def test_only_a_job_that_broke_down_can_be_run_again(window, hand):
    window.session.jobs.failed.disconnect()
    panel = AnalysisPanel(window.session, Analysis("bad", "Bad", 0, errands.break_down, (), ""))
    panel.show()
    assert hand.result_of(panel) is None and panel.run_button.isVisible()
    hand.push(panel.run_button)
    assert panel.running
    panel.analysis = analyses()["junction"]
    panel.refresh()
    assert hand.result_of(panel) is None and panel.message.text()
    assert not panel.run_button.isVisible()
    panel.close()
