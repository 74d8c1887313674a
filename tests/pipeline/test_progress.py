import logging
import time

import pytest

from autolex.base.progress import progress, progress_line, tell_share
from autolex.pipeline.forecast import forecast, forecast_line

PLAN = ["features", "grapheme_gmm", "joint_dnn", "decode", "decode"]


def test_the_pace_of_the_finished_parts_says_how_long_the_rest_will_take():
    share, left = forecast(PLAN, [("features", 0), ("grapheme_gmm", 50), ("joint_dnn", 240)], now=340)
    assert left == pytest.approx(2 * (200 + 85 + 85) - 100) and share == pytest.approx(340 / (340 + left))
    assert forecast(PLAN, [("features", 0)], now=40) == (0, None)
    assert forecast(PLAN, [("manifests", 0), ("features", 70)], now=90) == (0, None)


def test_a_part_that_was_up_to_date_says_nothing_of_the_pace_and_a_slow_one_never_ends_the_run():
    begun = [("features", 0), ("grapheme_gmm", 0), ("joint_dnn", 95), ("decode", 295), ("decode", 380)]
    assert forecast(PLAN, begun, now=400)[1] == pytest.approx(65)
    assert forecast(PLAN, begun, now=4000)[0] < 0.95


def test_a_missing_or_damaged_plan_gives_no_line(tmp_path):
    assert forecast_line(tmp_path / "progress") is None
    (tmp_path / "progress").write_text("features\nfeat")
    assert forecast_line(tmp_path / "progress") is None


def test_off_a_terminal_lines_come_while_the_work_goes_on(monkeypatch, caplog):
    monkeypatch.setattr("autolex.base.progress.LINE_SECONDS", 0.01)
    with caplog.at_level(logging.INFO, "autolex"), progress("Transcribing", 200) as own:
        own.advance(20)
        with own.covering(30):
            tell_share(0.5)
            assert own.done == 35
        for _ in range(1000):
            if "Transcribing: 25% done" not in caplog.text:
                time.sleep(0.01)
    assert "Transcribing: 25% done, under a minute left" in caplog.text
    assert progress_line("x", 0.5, 9000) == "x: 50% done, about 2.5 h left"
